/** A small run, drawn in characters. */
import type { Interval } from "../analysis/overload";
import type { Job, Microseconds, Run } from "../model";
import { search } from "../search";
import { figure, ms, printable } from "../workload/wording";
import { nameOf } from "./evidence";
import { pad, widest } from "./text-table";

const MOST_JOBS = 120;
const MOST_ROWS = 30;
const MOST_STRETCHES = 12;
const NAME_LENGTH = 20;

/** The parts of the run to draw. Idle time is cut out where it would take up most of the picture. */
function stretchesOf({ endings }: Run): Interval[] {
  const stretches: Interval[] = [];
  for (const { job, at } of endings) {
    const last = stretches.at(-1);
    const to = Math.max(job.deadline, at, job.release + 1);
    if (last && job.release <= last.to) last.to = Math.max(last.to, to);
    else stretches.push({ from: job.release, to });
  }
  const whole = { from: stretches[0].from, to: stretches.at(-1)!.to };
  const isSparse = lengthOf(stretches) < lengthOf([whole]) / 2;
  return isSparse && stretches.length <= MOST_STRETCHES ? stretches : [whole];
}

const lengthOf = (stretches: Interval[]) => stretches.reduce((sum, { from, to }) => sum + to - from, 0);

/** The next round number: 1, 2, 2.5, 4, 5 or 8 times a power of ten. */
function roundUp(least: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return Math.ceil([1, 2, 2.5, 4, 5, 8, 10].find((step) => step * power >= least)! * power);
}

function shorten(name: string): string {
  const characters = [...printable(name)];
  if (characters.length > NAME_LENGTH) characters.splice(NAME_LENGTH - 1, Infinity, "…");
  return characters.join("");
}

/** Returns nothing for a run that is too large to draw in `width` columns. */
export function textTimeline(run: Run, width: number): string | undefined {
  if (run.endings.length === 0 || run.endings.length > MOST_JOBS) return undefined;
  const names = [...new Set(run.endings.map(({ job }) => nameOf(job)))];
  if (names.length > MOST_ROWS) return undefined;
  const labels = names.map(shorten);
  const margin = widest(labels) + 2;
  const stretches = stretchesOf(run);
  // Each stretch may round up by a column, and is followed by a rule.
  const step = roundUp(lengthOf(stretches) / Math.max(width - margin - 2 * stretches.length, 20));

  let axis = "";
  let blank = "";
  const starts = stretches.map(({ from, to }) => {
    const start = blank.length;
    const columns = Math.ceil((to - from) / step);
    for (let column = 0; column < columns; column += 10) {
      const label = figure(from + column * step);
      const isFree = start + column === 0 || start + column > axis.length;
      if (isFree && start + column + label.length <= width - margin)
        axis = axis.padEnd(start + column) + label;
    }
    blank += `${" ".repeat(columns)}│`;
    return start;
  });

  const rows = new Map(names.map((name) => [name, [...blank]]));
  function draw(job: Job, from: Microseconds, to: Microseconds, mark: string): void {
    const index = Math.max(search(stretches, (stretch) => stretch.from > from) - 1, 0);
    const stretch = stretches[index];
    const columnOf = (time: Microseconds) =>
      starts[index] + Math.floor((Math.min(time, stretch.to - 1) - stretch.from) / step);
    rows.get(nameOf(job))?.fill(mark, columnOf(from), columnOf(Math.max(from, to - 1)) + 1);
  }
  const dropped = run.endings.filter(({ outcome }) => outcome !== "completed");
  const wasted = new Set(dropped.map(({ job }) => job.id));
  for (const { job } of run.endings) draw(job, job.release, job.deadline, "·");
  for (const { job, from, to } of run.waits ?? []) draw(job, from, to, "~");
  for (const { job, from, to } of run.slices) draw(job, from, to, wasted.has(job.id) ? "░" : "█");
  for (const { job, at } of dropped) draw(job, at, at, "x");

  return [
    " ".repeat(margin) + axis,
    ...names.map((name, index) => pad(labels[index], margin) + rows.get(name)!.join("")),
    `${ms(step)} a column: █ ran  ░ ran in vain  ${run.waits?.length ? "~ waited  " : ""}· release to deadline  x dropped`,
  ].join("\n");
}
