/** Which jobs the guarantees cover, whatever the policy. */
import { simulate } from "../../sim/ideal/simulate";
import { jobList } from "../../sim/job-list";
import type { Job } from "../../sim/model";
import { marginOf, releaseTimes, reserveFor, type Pace } from "./pace";
import { splitIntoStretches } from "./parts";

/** By id. */
export interface Promised {
  /** The jobs of each stretch in which all fit. */
  feasible: string[];
  /** The critical jobs of each stretch in which those fit by themselves. */
  critical: string[];
}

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

export function promisedIn(jobs: Job[], pace: Pace): Promised {
  const cost = Math.round(1000 * pace.releaseOverhead);
  const times = releaseTimes(jobs, pace);
  const promised: Promised = { feasible: [], critical: [] };
  let first = 0;
  for (const { jobs: stretch } of splitIntoStretches(jobs)) {
    // Nothing can put a release off, so each is a critical job with no slack.
    const releases = times
      .slice(first, cost > 0 ? (first += stretch.length) : first)
      .map((deadline): Job => ({
        id: "release",
        release: deadline - cost,
        cost,
        deadline,
        value: 0,
        critical: true,
      }));
    const critical = stretch.filter((job) => job.critical);
    if (fit(stretch, releases, pace)) promised.feasible.push(...stretch.map(({ id }) => id));
    if (critical.length > 0 && fit(critical, releases, pace))
      promised.critical.push(...critical.map(({ id }) => id));
  }
  return promised;
}
