/** Theorem 3.9, D*'s guarantee, as a test of a run. */
import type { Ending, Job, Microseconds } from "../model";
import { fitsAlone, intervalAt, overloadedIntervals, type Interval } from "./overload";

/** The theorem needs value to equal cost. D* only compares values, so any one positive rate will do. */
export function hasUniformDensity(jobs: readonly Job[]): boolean {
  const densities = jobs.filter(fitsAlone).map((job) => job.value / job.cost);
  return densities.every((density) => density > 0 && density === densities[0]);
}

export interface Yield extends Interval {
  /** The cost of the completed jobs whose deadlines lie in the interval. */
  completed: Microseconds;
  /** The other jobs with deadlines there. */
  lost: Ending[];
}

export interface TheoremResult {
  holds: boolean;
  /** Every overloaded interval. */
  yields: Yield[];
  /** Against the first clause: jobs lost although their deadlines lie outside overload. */
  lostOutside: Ending[];
  /** Against the second: intervals that yielded less than a fifth of their length. */
  starved: Yield[];
}

export function testTheorem(endings: readonly Ending[], findIntervals = overloadedIntervals): TheoremResult {
  const intervals = findIntervals(endings.map(({ job }) => job));
  const yields = intervals.map((interval): Yield => ({ ...interval, completed: 0, lost: [] }));
  const lostOutside: Ending[] = [];
  for (const ending of endings) {
    if (!fitsAlone(ending.job)) continue;
    const index = intervalAt(intervals, ending.job.deadline);
    if (ending.outcome !== "completed") (index < 0 ? lostOutside : yields[index].lost).push(ending);
    else if (index >= 0) yields[index].completed += ending.job.cost;
  }
  const starved = yields.filter(({ from, to, completed }) => 5 * completed < to - from);
  return { holds: lostOutside.length + starved.length === 0, yields, lostOutside, starved };
}
