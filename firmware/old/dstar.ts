/** D*: Algorithm 1 of Baruah et al., "On-line Scheduling in the Presence of Overload", FOCS 1991. */
import { Code } from "../codes";
import type { Abandon, Policy } from "./policy";
import type { Pool } from "./pool";

export function createDstar(pool: Pool, abandon: Abandon): Policy {
  // It stays below the current job's value, so their sum is less than twice the highest value.
  let preemptedValue = 0;

  return {
    taskCompletion: () => {
      preemptedValue = 0;
      const job = pool.byDeadline[1];
      if (job !== 0) pool.remove(job);
      pool.current = job;
    },

    taskRelease: (job) => {
      const current = pool.current;
      if (current === 0) {
        pool.current = job;
      } else if (pool.deadline[current] < pool.deadline[job]) {
        pool.insert(job);
      } else if (preemptedValue === 0) {
        pool.insert(current);
        pool.current = job;
      } else {
        // The paper always discards here, which is sound only where value equals cost. A short, precious
        // job waits instead, and meets the usual test at its latest start time.
        const stake = preemptedValue + pool.worth[current];
        if (pool.worth[job] > stake) pool.insert(job);
        else abandon(job, Code.Discarded, stake);
      }
    },

    timerInterrupt: (now) => {
      const job = pool.byLatestStart[1];
      const current = pool.current;
      const stake = preemptedValue + pool.worth[current];
      pool.remove(job);
      if (pool.latestStart[current] > now) {
        pool.insert(current);
        pool.current = job;
      } else if (pool.worth[job] > stake) {
        preemptedValue = stake;
        pool.current = job;
        abandon(current, Code.Overthrown, stake);
      } else {
        abandon(job, Code.Rejected, stake);
      }
    },

    withdraw: pool.remove,
  };
}
