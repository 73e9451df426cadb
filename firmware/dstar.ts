/** D*: Algorithm 1 of Baruah et al., "On-line Scheduling in the Presence of Overload", FOCS 1991. */
import { Code } from "./codes";
import { keepsRunning, type Abandon, type Policy } from "./policy";
import type { Pool } from "./pool";

/** @inline */
export function createDstar(pool: Pool, abandon: Abandon): Policy {
  // It stays below the current job's value, so their sum is less than twice the highest value.
  let preemptedValue = 0;

  return {
    taskCompletion: () => {
      preemptedValue = 0;
      pool.advance();
    },

    taskRelease: (job) => {
      const current = pool.current;
      if (!current) {
        pool.current = job;
      } else if (keepsRunning(current, job)) {
        pool.insert(job);
      } else if (preemptedValue === 0) {
        pool.insert(current);
        pool.current = job;
      } else {
        // The paper always discards here, which is sound only where value equals cost. A short, precious
        // job waits instead, and meets the usual test at its latest start time.
        const stake = preemptedValue + current.worth;
        if (job.worth > stake) pool.insert(job);
        else abandon(job, Code.Discarded, stake);
      }
    },

    timerInterrupt: (job, now) => {
      const current = pool.current!;
      const stake = preemptedValue + current.worth;
      pool.remove(job);
      if (current.latestStart > now) {
        pool.insert(current);
        pool.current = job;
      } else if (job.worth > stake) {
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
