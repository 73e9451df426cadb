/** How `dstar monitor` shows what it hears. */
import type { MonitorEvent } from "../boards/monitor";
import type { TaskFigures } from "../boards/monitor/figures";
import { formatNumber, printable, textTable, writeStdout } from "./output";

const HEADER = ["task", "jobs/s", "completed", "lost", "longest job", "cost", "longest step", "why"];

function toRow(task: TaskFigures): string[] {
  const { disproved, storms } = task;
  const ms = (time: number) => `${formatNumber(time)} ms`;
  const why = Object.entries(task.why).map(([reason, count]) => `${formatNumber(count)} ${reason}`);
  if (storms > 0) why.push(`pin masked ${formatNumber(storms)}×`);
  if (disproved.includes("cost")) why.push("! longer than its cost");
  if (disproved.includes("maxStep")) why.push(`! a step longer than maxStep, ${ms(task.maxStep)}`);
  return [
    (disproved.length > 0 ? "! " : "") + task.name,
    task.rate === null ? "-" : formatNumber(task.rate),
    formatNumber(task.completed),
    formatNumber(task.lost),
    ms(task.longestJob),
    (task.learned ? "~" : "") + ms(task.cost),
    ms(task.longestStep),
    why.join(", "),
  ];
}

export const taskTable = (tasks: TaskFigures[]): string => textTable([HEADER, ...tasks.map(toRow)]);

export function jsonView(event: MonitorEvent): void {
  // JSON leaves some control characters as they are.
  writeStdout(`${printable(JSON.stringify({ time: new Date().toISOString(), ...event }))}\n`);
}

/** On a terminal the table stays below the output, and changes in place. A log gets each table in turn. */
export function textView(): (event: MonitorEvent) => void {
  const { stdout } = process;
  let table: string[] = [];
  return (event) => {
    if (table.length > 0) writeStdout(`\x1b[${table.length}A\x1b[J`);
    if (event.type === "status") console.error(`dstar: ${event.message}`);
    else if (event.type === "output") writeStdout(`${event.text.split("\t").map(printable).join("\t")}\n`);
    else if (!stdout.isTTY) writeStdout(`\n${taskTable(event.tasks)}\n\n`);
    else table = ["", ...taskTable(event.tasks).split("\n")].slice(0, (stdout.rows || 24) - 1);
    // With wrapping off, each row takes one line.
    if (table.length > 0) writeStdout(`\x1b[?7l${table.join("\n")}\n\x1b[?7h`);
  };
}
