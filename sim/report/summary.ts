/** A run in a screenful of text. */
import type { Stats } from "../../firmware/api";
import type { Microseconds, Run } from "../model";
import { figure, formatNumber, ms, percent, plural, printable } from "../workload/wording";
import { explain } from "./explain";
import type { Tally } from "./tally";
import { textTable } from "./text-table";
import { textTimeline } from "./text-timeline";

export interface SummaryContext {
  /** The first line. */
  heading: string;
  label: string;
  /** When releases stopped, for a task table or an application. */
  until?: Microseconds;
  /** If the run was kept, and is small, it gets a timeline. An application's has its tasks' statistics. */
  run?: Run & { stats?: Record<string, Stats> };
  width: number;
}

const TASKS_SHOWN = 200;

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
function perTask({ tasks }: Tally): string {
  if (tasks.size === 0) return "";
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
      counts.reasons,
    ]);
  const hasDrops = rows.some((row) => row.at(-1));
  const header = [
    "Task",
    "Jobs",
    "Dropped",
    "Shed",
    "Value lost",
    "Worst response",
    hasDrops ? "Reasons" : "",
  ];
  const rest = tasks.size > TASKS_SHOWN ? `\nand ${plural(tasks.size - TASKS_SHOWN, "more task")}` : "";
  return textTable([header, ...rows]) + rest;
}

/** What went wrong in an application without a job being dropped for it. */
function warnings(stats: Record<string, Stats> = {}): string {
  const lines = Object.entries(stats).flatMap(([name, { longSteps, longestStep, skipped, storms }]) =>
    [
      longSteps && `${plural(longSteps, "step")} over maxStep, the longest ${formatNumber(longestStep)} ms`,
      skipped && `${plural(skipped, "period")} skipped during a stall`,
      storms && `${plural(storms, "storm")} of edges, during which its pin was masked`,
    ].flatMap((text) => (text ? `  ${printable(name)}: ${text}` : [])),
  );
  return lines.length ? ["Warnings", ...lines].join("\n") : "";
}

function wrap(text: string, width: number): string {
  const lines = [" "];
  for (const word of text.split(" ")) {
    if (lines.at(-1)!.length + word.length >= width && lines.at(-1)!.trim()) lines.push("   ");
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines.join("\n");
}

function losses({ losses, total }: Tally, { label, width }: SummaryContext): string {
  if (total.dropped === 0) return "";
  const isWhole = losses.length === total.dropped;
  const shown = isWhole ? losses.toSorted((a, b) => a.at - b.at) : losses.slice(0, 3);
  const lines = shown.map((ending) =>
    wrap(printable(`${ending.job.id}, ${ending.outcome}: ${explain(ending, label)}`), width),
  );
  return [isWhole ? "Dropped" : "The most valuable jobs dropped (--html explains them all)", ...lines].join(
    "\n",
  );
}

export function renderSummary(tally: Tally, context: SummaryContext): string {
  const { heading, until, run, width } = context;
  const parts =
    tally.total.released === 0
      ? ["No job was released."]
      : [
          totals(tally, until),
          run && textTimeline(run, width),
          perTask(tally),
          warnings(run?.stats),
          losses(tally, context),
        ];
  return `${[printable(heading), ...parts].filter(Boolean).join("\n\n")}\n`;
}
