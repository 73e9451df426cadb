import { overloadedIntervals, type Interval } from "../analysis/overload";
import type { Run } from "../model";

/**
 * The overloaded intervals of a run's jobs, with each cost raised by the overhead that the run shows: the
 * shortest pause between two steps while a job was ready. The ideal machine shows none.
 */
export function overloadOf({ endings, slices }: Run): Interval[] {
  let overhead = Infinity;
  let longestStep = 1;
  slices.forEach(({ job, from, to }, index) => {
    const previousEnd = slices[index - 1]?.to ?? -Infinity;
    if (job.release <= previousEnd) overhead = Math.min(overhead, from - previousEnd);
    longestStep = Math.max(longestStep, to - from);
  });
  const jobs = endings.map(({ job }) => job);
  if (overhead <= 0 || overhead === Infinity) return overloadedIntervals(jobs);
  return overloadedIntervals(
    jobs.map((job) => ({ ...job, cost: job.cost + overhead * Math.ceil(job.cost / longestStep) })),
  );
}
