/** Which jobs the guarantees cover, whatever the policy. */
import { simulate } from "../../sim/ideal/simulate";
import { jobList } from "../../sim/job-list";
import type { Job } from "../../sim/model";
import { marginOf, releaseTimes, reserveFor, type Pace } from "./pace";
import { splitIntoStretches } from "./parts";

/** Whether EDF would finish these jobs with two margins to spare, around the time that the releases take. */
function fit(jobs: Job[], releases: Job[], pace: Pace): boolean {
  const padded = jobs.map((job) => ({
    ...job,
    cost: Math.ceil(reserveFor(job.cost, pace, job.critical)),
    deadline: Math.max(Math.floor(job.deadline - 2 * marginOf(pace)), job.release),
  }));
  const all = [...releases, ...padded].sort((a, b) => a.release - b.release);
  return simulate(jobList(all), { policy: "edf" }).endings.every(({ outcome }) => outcome === "completed");
}

/** By id: the jobs of each stretch in which all fit, and the critical ones of each in which those fit by themselves. */
export function promisedIn(jobs: Job[], pace: Pace) {
  const cost = Math.round(1000 * pace.releaseOverhead);
  const times = releaseTimes(jobs, pace);
  const promised = { feasible: [] as string[], critical: [] as string[] };
  // Nothing can put a release off, so each is a critical job with no slack.
  const release = { id: "release", cost, value: 0, critical: true };
  let first = 0;
  for (const { jobs: stretch } of splitIntoStretches(jobs)) {
    const own = cost > 0 ? times.slice(first, (first += stretch.length)) : [];
    const releases = own.map((deadline) => ({ ...release, release: deadline - cost, deadline }));
    const critical = stretch.filter((job) => job.critical);
    if (fit(stretch, releases, pace)) promised.feasible.push(...stretch.map(({ id }) => id));
    if (critical.length > 0 && fit(critical, releases, pace))
      promised.critical.push(...critical.map(({ id }) => id));
  }
  return promised;
}
