/**
 * The optimum by dynamic programming: after each job, keep only the choices that no other beats in both value
 * and busy time. Its effort depends on how many windows are open at once, not on the workload's length.
 */
import type { Job, Microseconds } from "../model";
import { distinctReleases, jobsIn, withJob, type Choice } from "./choices";

/** Counts steps rather than seconds, so that the answer does not depend on the machine. */
export interface Budget {
  steps: number;
}

/** Keeps memory to some tens of megabytes. */
const MOST_FIGURES = 2_000_000;

/** What making a choice costs, in steps, apart from its figures. */
const CHOICE_STEPS = 30;

function isNoBusier(a: Microseconds[], b: Microseconds[]): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] > b[index]) return false;
  return true;
}

/** Most valuable first. It stops short if the budget runs out. */
function unbeaten(choices: Choice[], budget: Budget): Choice[] {
  choices.sort((a, b) => b.value - a.value || a.times[0] - b.times[0] || 0);
  const kept: Choice[] = [];
  const least = choices[0].times.map(() => Infinity);
  for (const choice of choices) {
    // A choice that sets a new low needs no search. Otherwise its likeliest better is the nearest in value.
    let rival = isNoBusier(least, choice.times) ? kept.length - 1 : -1;
    for (; rival >= 0 && !isNoBusier(kept[rival].times, choice.times); rival--) budget.steps--;
    if (budget.steps < 0) break;
    if (rival >= 0) continue;
    kept.push(choice);
    choice.times.forEach((time, index) => (least[index] = Math.min(least[index], time)));
  }
  return kept;
}

const spread = (choices: Choice[], width: number): Choice[] =>
  Array.from(
    { length: width },
    (_, index) => choices[Math.round((index * (choices.length - 1)) / (width - 1))],
  );

/**
 * The best choice among jobs in order of deadline, or undefined if the budget runs out. With `width` it keeps only
 * that many choices, and finds a good one instead of the best.
 */
export function searchFrontier(jobs: readonly Job[], budget: Budget, width = Infinity): Job[] | undefined {
  const coming = distinctReleases(jobs).reverse();
  const lastUser = new Map(jobs.map((job) => [job.release, job]));
  const open: Microseconds[] = [];
  let choices: Choice[] = [{ value: 0, times: [] }];
  for (const job of jobs) {
    // No job so far has reached past these releases.
    while (coming.length > 0 && coming.at(-1)! < job.deadline) {
      open.push(coming.pop()!);
      if (choices.length * open.length > MOST_FIGURES) return undefined;
      for (const choice of choices) choice.times.push(0);
    }
    const figures = 2 * choices.length * (open.length + CHOICE_STEPS);
    budget.steps -= figures;
    if (figures > MOST_FIGURES) return undefined;

    const own = open.indexOf(job.release);
    for (const choice of choices.slice()) {
      const larger = withJob(choice, job, open, own);
      if (larger) choices.push(larger);
    }
    if (lastUser.get(job.release) === job) {
      open.splice(own, 1);
      for (const choice of choices) choice.times.splice(own, 1);
    }
    choices = unbeaten(choices, budget);
    if (budget.steps < 0) return undefined;
    if (choices.length > width) choices = spread(choices, width);
  }
  return jobsIn(choices[0]);
}
