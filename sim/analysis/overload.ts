/** Section 2 of the paper: when a workload is overloaded. */
import { play } from "../ideal/simulate";
import { jobList } from "../job-list";
import type { Ending, Job, Microseconds } from "../model";
import { search } from "../search";

/** Both ends belong to it. */
export interface Interval {
  from: Microseconds;
  to: Microseconds;
}

/** Every policy refuses the other jobs at release, so they take no part in any analysis. */
export const fitsAlone = (job: Job): boolean => job.release + job.cost <= job.deadline;

/** The union of [deadline - length, deadline] over the jobs that plain EDF misses, in order of time. */
function aroundMisses(jobs: readonly Job[], length: (missed: Job) => Microseconds): Interval[] {
  const intervals: Interval[] = [];
  function ended({ job, outcome }: Ending): void {
    if (outcome !== "missed") return;
    // Misses come in order of deadline, so a new one can only swallow the latest intervals.
    let from = job.deadline - length(job);
    while (intervals.length > 0 && intervals.at(-1)!.to >= from) from = Math.min(from, intervals.pop()!.from);
    intervals.push({ from, to: job.deadline });
  }
  play(jobList(jobs), { policy: "edf", ignoreCritical: true }, { ended });
  return intervals;
}

/**
 * The paper's definition: the union of [deadline - cost, deadline] over the jobs that EDF misses. It is empty
 * exactly when some schedule completes every job that fits alone.
 */
export const overloadedIntervals = (jobs: readonly Job[]): Interval[] =>
  aroundMisses(jobs, (job) => job.cost);

/**
 * The same, but counting every job that shares a missed deadline. Which of them EDF misses is an accident of
 * tie-breaking, and after an overload D* may break the tie the other way. Theorem 3.9 overlooks that, and
 * can then fail on the paper's intervals.
 */
export function widenedIntervals(jobs: readonly Job[]): Interval[] {
  const longest = new Map<Microseconds, Microseconds>();
  for (const { deadline, cost } of jobs.filter(fitsAlone)) {
    longest.set(deadline, Math.max(cost, longest.get(deadline) ?? 0));
  }
  return aroundMisses(jobs, (job) => longest.get(job.deadline)!);
}

/** The index of the interval that holds `time`, or -1. */
export function intervalAt(intervals: readonly Interval[], time: Microseconds): number {
  const index = search(intervals, ({ to }) => to >= time);
  return intervals[index]?.from <= time ? index : -1;
}

export const totalLength = (intervals: readonly Interval[]): Microseconds =>
  intervals.reduce((sum, { from, to }) => sum + to - from, 0);
