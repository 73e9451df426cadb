/**
 * What both exact searches for the optimum build on.
 *
 * They take jobs in order of deadline, and give each chosen job the earliest free time after its release.
 * All that a later job needs to know of earlier choices is then how busy they keep the processor after its
 * own release.
 */
import type { Job, Microseconds, Points } from "../model";

/** A set of jobs that can all be completed. */
export interface Choice {
  value: Points;
  /** One figure for each of a list of release times. */
  times: Microseconds[];
  jobs?: Chain;
}

/** Choices share the jobs that they have in common. */
interface Chain {
  job: Job;
  rest?: Chain;
}

export const extended = (choice: Choice, job: Job, times: Microseconds[]): Choice => ({
  value: choice.value + job.value,
  times,
  jobs: { job, rest: choice.jobs },
});

export function jobsIn(choice: Choice): Job[] {
  const jobs: Job[] = [];
  for (let chain = choice.jobs; chain; chain = chain.rest) jobs.push(chain.job);
  return jobs;
}

export const distinctReleases = (jobs: readonly Job[]): Microseconds[] =>
  [...new Set(jobs.map((job) => job.release))].sort((a, b) => a - b);

/**
 * `choice` with `job` added, or undefined if it does not fit. The choice's times are the busy time after
 * each of `releases`, in which the job's own is at index `own`.
 */
export function withJob(
  choice: Choice,
  job: Job,
  releases: readonly Microseconds[],
  own: number,
): Choice | undefined {
  const busy = choice.times[own] + job.cost;
  if (job.release + busy > job.deadline) return undefined;
  // What does not fit between the job's release and a later one spills past it.
  const times = choice.times.map((time, index) =>
    index <= own ? time + job.cost : Math.max(time, job.release + busy - releases[index]),
  );
  return extended(choice, job, times);
}
