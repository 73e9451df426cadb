/** Earliest deadline first, the paper's D. It gives up nothing in advance: it is here for comparison. */
import { keepsRunning, type Policy } from "./policy";
import type { Pool } from "./pool";

export function createEdf(pool: Pool): Policy {
  return {
    taskCompletion: pool.advance,

    taskRelease: (job) => {
      const current = pool.current;
      if (current && keepsRunning(current, job)) {
        pool.insert(job);
      } else {
        if (current) pool.insert(current);
        pool.current = job;
      }
    },

    withdraw: pool.remove,
  };
}
