import type { Job, Workload } from "./model";

/** The highest value per cost over the lowest. Worthless jobs do not count. */
export function importanceRatio(jobs: Iterable<Pick<Job, "cost" | "value">>): number {
  let lowest = Infinity;
  let highest = 0;
  for (const { cost, value } of jobs) {
    if (value === 0) continue;
    lowest = Math.min(lowest, value / cost);
    highest = Math.max(highest, value / cost);
  }
  return highest === 0 ? 1 : highest / lowest;
}

function peakOverlap(byRelease: readonly Job[]): number {
  const deadlines = Float64Array.from(byRelease, (job) => job.deadline).sort();
  let expired = 0;
  let peak = 0;
  byRelease.forEach((job, index) => {
    while (deadlines[expired] < job.release) expired++;
    peak = Math.max(peak, index + 1 - expired);
  });
  return peak;
}

/** A workload of the given jobs, in any order. */
export function jobList(jobs: readonly Job[]): Workload {
  const byRelease = jobs.toSorted((a, b) => a.release - b.release);
  return {
    open() {
      let index = 0;
      return () => byRelease[index++];
    },
    count: jobs.length,
    peak: peakOverlap(byRelease),
    importanceRatio: importanceRatio(jobs),
  };
}

/** Every job of a workload, in order of release. */
export function allJobs(workload: Workload): Job[] {
  const jobs: Job[] = [];
  const next = workload.open();
  for (let job = next(); job; job = next()) jobs.push(job);
  return jobs;
}
