/** A run in a screenful of text. */
import type { Microseconds, Run } from "../model";
import { figure, formatNumber, ms, percent, plural, printable } from "../workload/wording";
import { readingsOf, TIME_COLUMNS, timeCells, troublesAndWarnings } from "./board";
import type { Cause } from "./causes";
import { explain } from "./explain";
import { type Facts, isOnBoard } from "./facts";
import type { Tally } from "./tally";
import { textTable, wrap } from "./text-table";
import { textTimeline } from "./text-timeline";

export interface SummaryContext {
  /** The first line. */
  heading: string;
  label: string;
  /** When releases stopped, for a task table or an application. */
  until?: Microseconds;
  /** If the run was kept, and is small, it gets a timeline. */
  run?: Run;
  /** For a run on a board. */
  causes?: Cause[];
  /** Said in place of the totals, if no job was released. */
  activity?: string;
  width: number;
}

const TASK_COLUMNS = ["Task", "Jobs", "Dropped", "Shed", "Value lost", "Worst response"];
const TASKS_SHOWN = 200;
const CAUSES_SHOWN = 60;

function totals({ total, demand, firstRelease, lastDeadline }: Tally, until?: Microseconds): string {
  const [from, to] = until === undefined ? [firstRelease, lastDeadline] : [0, until];
  const share = total.offered ? ` (${percent(total.value, total.offered)})` : "";
  const dropped = total.dropped
    ? `${formatNumber(total.dropped)} dropped (${total.reasons})`
    : "none dropped";
  const lines = [
    `Value  ${figure(total.value)} of ${figure(total.offered)}${share}`,
    `Jobs   ${formatNumber(total.completed)} of ${formatNumber(total.released)} completed, ${dropped}`,
  ];
  if (to > from)
    lines.push(`Load   ${formatNumber(demand / (to - from))} on average, from ${figure(from)} to ${ms(to)}`);
  return lines.join("\n");
}

/** Those that lose the most value come first. */
function perTask({ tasks }: Tally, facts?: Facts): string {
  if (tasks.size === 0) return "";
  const isMetered = facts && facts.tasks.length > 0;
  const rows = [...tasks]
    .sort(([, a], [, b]) => b.offered - b.value - (a.offered - a.value) || b.dropped - a.dropped)
    .slice(0, TASKS_SHOWN)
    .map(([name, counts]) => [
      name,
      formatNumber(counts.released),
      formatNumber(counts.dropped),
      percent(counts.dropped, counts.released),
      figure(counts.offered - counts.value),
      counts.completed ? ms(counts.worstResponse) : "-",
      ...(isMetered ? timeCells(facts, name) : []),
      counts.reasons,
    ]);
  const hasDrops = rows.some((row) => row.at(-1));
  const header = [...TASK_COLUMNS, ...(isMetered ? TIME_COLUMNS : []), hasDrops ? "Reasons" : ""];
  const rest = tasks.size > TASKS_SHOWN ? `\nand ${plural(tasks.size - TASKS_SHOWN, "more task")}` : "";
  return textTable([header, ...rows]) + rest;
}

/** Each cause, and under it any cure. */
export function renderCauses(causes: Cause[], width: number, indent: string): string {
  const lines = causes
    .slice(0, CAUSES_SHOWN)
    .flatMap(({ task, lost, cause, cure }) => [
      wrap(`${task} lost ${formatNumber(lost)}: ${cause}`, width, indent, `${indent}  `),
      ...(cure ? [wrap(`Cure: ${cure}`, width, `${indent}  `)] : []),
    ]);
  if (causes.length > CAUSES_SHOWN)
    lines.push(`${indent}and ${plural(causes.length - CAUSES_SHOWN, "more cause")}, in --json`);
  return lines.join("\n");
}

function losses({ losses, total }: Tally, { label, width }: SummaryContext): string {
  if (total.dropped === 0) return "";
  const isWhole = losses.length === total.dropped;
  const shown = isWhole ? losses.toSorted((a, b) => a.at - b.at) : losses.slice(0, 3);
  const lines = shown.map((ending) =>
    wrap(`${ending.job.id}, ${ending.outcome}: ${explain(ending, label)}`, width, "  ", "    "),
  );
  const title = isWhole ? "Dropped" : "The most valuable jobs dropped (--html explains them all)";
  return [title, ...lines].join("\n");
}

export function renderSummary(tally: Tally, context: SummaryContext): string {
  const { heading, until, run, causes = [], activity = "No job was released.", width } = context;
  const board = run && isOnBoard(run) ? run : undefined;
  const hasJobs = tally.total.released > 0;
  const readings = board ? readingsOf(board.facts).map(([label, text]) => `${label.padEnd(6)} ${text}`) : [];
  const warnings = board ? troublesAndWarnings(board).map((text) => wrap(text, width, "  ", "    ")) : [];
  const parts = [
    [hasJobs ? totals(tally, until) : wrap(activity, width), ...readings].join("\n"),
    hasJobs && run && textTimeline(run, width),
    hasJobs && perTask(tally, board?.facts),
    warnings.length > 0 && ["Warnings", ...warnings].join("\n"),
    causes.length > 0 && `Causes\n${renderCauses(causes, width, "  ")}`,
    losses(tally, context),
  ];
  return `${[printable(heading), ...parts].filter(Boolean).join("\n\n")}\n`;
}
