/** Tests of a run that a user's CI can rely on. */
import { totalLength, widenedIntervals } from "../analysis/overload";
import { hasUniformDensity, testTheorem } from "../analysis/theorem";
import { InputError } from "../errors";
import type { Ending, Job, Run } from "../model";
import { type BoardRun, type Cause, causesOf, isOnBoard } from "../report";
import { type Fault, FAULTS, troublesOf } from "../report/board";
import { Counts } from "../report/tally";
import { figure, formatNumber, ms, percent, plural, quote } from "../workload/wording";

export interface Loss extends Ending {
  /** The job that it lost to, or else the one that held the processor longest while it waited. */
  displacedBy?: Job;
}

export interface Verdict {
  check: "theorem-3.9" | "critical" | "at-least" | "min-value" | "must-complete" | "faults";
  /** For must-complete and at-least. */
  name?: string;
  status: "passed" | "failed" | "skipped";
  /** It held, but by luck, or not on a board that is slower by the margin: then the rest is about that run. */
  marginal?: true;
  summary: string;
  /** How many lost jobs a failure is due to, and the first few of them. */
  lost: number;
  losses: Loss[];
  /** On a board: why the tasks behind a failure lost work. */
  causes?: Cause[];
}

const LOSSES_SHOWN = 5;
const TASKS_EXPLAINED = 20;

const isLost = ({ outcome }: Ending) => outcome !== "completed";

function displacer({ job, outcome, at, by, waiting }: Ending, { slices }: Run): Job | undefined {
  if (by || waiting || !["missed", "full", "overrun", "late"].includes(outcome)) return by;
  const held = new Map<Job, number>();
  let longest: Job | undefined;
  for (const { job: other, from, to } of slices) {
    if (from > at) break;
    if (to <= job.release || other === job) continue;
    held.set(other, (held.get(other) ?? 0) + Math.min(to, at) - Math.max(from, job.release));
    if (!longest || held.get(other)! > held.get(longest)!) longest = other;
  }
  return longest;
}

export function verdict(
  check: Verdict["check"],
  run: Run,
  passed: boolean,
  summary: string,
  lost: Ending[],
): Verdict {
  if (passed) return { check, status: "passed", summary, lost: 0, losses: [] };
  const losses = lost
    .slice(0, LOSSES_SHOWN)
    .map((ending) => ({ ...ending, displacedBy: displacer(ending, run) }));
  // In the order of the losses, so that a shortfall of value starts with what cost most.
  const names = [...new Set(lost.map(({ job }) => job.task ?? job.id))].slice(0, TASKS_EXPLAINED);
  const causes = isOnBoard(run)
    ? causesOf(run, ({ task, id }) => (names.includes(task ?? id) ? (task ?? id) : undefined)).sort(
        (a, b) => names.indexOf(a.task) - names.indexOf(b.task),
      )
    : undefined;
  return { check, status: "failed", summary, lost: lost.length, losses, causes };
}

export const skipTheorem = (why: string): Verdict => ({
  check: "theorem-3.9",
  status: "skipped",
  summary: `does not apply: ${why}`,
  lost: 0,
  losses: [],
});

/** For a run on the ideal machine. */
export function checkTheorem(run: Run): Verdict {
  if (run.endings.some(({ job }) => job.critical))
    return skipTheorem("critical jobs run first, whatever their value");
  if (!hasUniformDensity(run.endings.map(({ job }) => job))) {
    return skipTheorem("it needs every value in proportion to its cost");
  }
  const asPrinted = testTheorem(run.endings);
  const widened = asPrinted.holds ? undefined : testTheorem(run.endings, widenedIntervals);
  const { holds, yields, lostOutside, starved } = widened?.holds ? widened : asPrinted;
  const sentences = [
    lostOutside.length > 0
      ? `${plural(lostOutside.length, "job")} due outside overload did not complete`
      : "every job that fits and is due outside overload completed",
  ];
  if (starved.length > 0) {
    const [{ from, to, completed }] = starved;
    const first = `from ${ms(from)} to ${ms(to)}, only ${ms(completed)} of work completed`;
    sentences.push(`${plural(starved.length, "overloaded interval")} yielded under a fifth: ${first}`);
  } else if (yields.length > 0) {
    const least = yields.reduce(
      (low, { from, to, completed }) => Math.min(low, completed / (to - from)),
      Infinity,
    );
    const intervals = `${plural(yields.length, "overloaded interval")} (${ms(totalLength(yields))})`;
    sentences.push(
      `in ${intervals} the lowest yield was ${percent(least, 1)} of the length, and 20% is promised`,
    );
  }
  if (widened?.holds)
    sentences.push("this holds only with overload widened to every job that shares a missed deadline");
  const lost = lostOutside.concat(starved.flatMap((interval) => interval.lost));
  return verdict("theorem-3.9", run, holds, sentences.join("; "), lost);
}

/** A failure lists the most valuable losses. */
export function checkMinValue(run: Run, percentage: number): Verdict {
  const required = `at least ${formatNumber(percentage)}% is required`;
  // A run that released nothing is more likely broken than perfect.
  if (run.offered === 0) {
    return verdict("min-value", run, percentage === 0, `no value was offered, and ${required}`, []);
  }
  // A decimal such as 66.7 has no exact double.
  const passed = 100 * run.value >= percentage * run.offered * (1 - 2 * Number.EPSILON);
  const earned = `earned ${figure(run.value)} of ${figure(run.offered)} (${percent(run.value, run.offered)})`;
  const lost = run.endings.filter(isLost).sort((a, b) => b.job.value - a.job.value);
  return verdict("min-value", run, passed, `${earned}, and ${required}`, lost);
}

/** `name` is a task's or a job's. One that matches nothing is refused, because it could never fail. */
export function checkMustComplete(run: Run, name: string): Verdict {
  const endings = run.endings.filter(({ job }) => job.task === name || job.id === name);
  if (endings.length === 0 && isOnBoard(run) && faultsOf(run).length > 0) {
    return { ...verdict("must-complete", run, false, "no job was released", []), name };
  }
  if (endings.length === 0) {
    const names = [...new Set(run.endings.map(({ job }) => job.task ?? job.id))];
    const isClose = (other: string) => other.toLowerCase().includes(name.toLowerCase());
    const shown = (names.some(isClose) ? names.filter(isClose) : names).slice(0, 8).map(quote);
    const hint = names.length > 0 ? `the names include ${shown.join(", ")}` : "the run has no jobs";
    throw new InputError(`--must-complete: no task or job called ${quote(name)} was released; ${hint}`);
  }
  const lost = endings.filter(isLost);
  const counts = new Counts();
  for (const ending of lost) counts.add(ending);
  const reasons = isOnBoard(run) && lost.length > 0 ? ` (${counts.reasons})` : "";
  const summary = `${formatNumber(endings.length - lost.length)} of ${plural(endings.length, "job")} completed${reasons}`;
  return { ...verdict("must-complete", run, lost.length === 0, summary, lost), name };
}

export const faultsOf = (run: BoardRun, allowed: Fault[] = []): string[] =>
  troublesOf(run).flatMap(({ kind, text }) =>
    FAULTS.some((fault) => fault === kind && !allowed.includes(fault)) ? text : [],
  );

/** What no application may do, whatever else is required of it. */
export function checkFaults(run: BoardRun, allowed: Fault[] = []): Verdict {
  const faults = faultsOf(run, allowed);
  const none = allowed.length > 0 ? "none but those allowed" : "no task threw, nothing ran out, no restart";
  return verdict("faults", run, faults.length === 0, faults.join(". ") || none, []);
}

/** Both lists come from the same checks. Each must also hold on the board that is `margin` percent slower. */
export function withMargin(nominal: Verdict[], slower: Verdict[], margin: number): Verdict[] {
  return nominal.map((one) => {
    const slow = slower.find(({ check, name }) => check === one.check && name === one.name);
    if (one.status !== "passed" || slow?.status !== "failed") return one;
    const summary = `marginal: it holds at the board's nominal speed, but not if code takes ${formatNumber(margin)}% longer. Then: ${slow.summary}`;
    return { ...slow, marginal: true, summary };
  });
}

/** Past its cost a job gets only idle time. Where other jobs are being lost, it is luck if there was enough. */
export function withoutLuck(one: Verdict, { facts, endings }: BoardRun): Verdict {
  const { name = "", check, status } = one;
  const cost = facts.tasks.find((task) => task.name === name)?.cost ?? Infinity;
  const took = facts.conduct[name]?.metered?.job ?? 0;
  const isFull = endings.some(({ outcome }) => ["missed", "rejected", "skipped"].includes(outcome));
  if (check !== "must-complete" || status !== "passed" || took <= cost || !isFull) return one;
  const summary = `marginal: ${one.summary}, but on idle time that a full processor may not leave. A job takes ${ms(took)} by the meter, and its cost is ${ms(cost)}`;
  return { ...one, status: "failed", marginal: true, summary };
}
