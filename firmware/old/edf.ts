/** Earliest deadline first, the paper's D. It gives up nothing in advance: it is here for comparison. */
import type { Policy } from "./policy";
import type { Pool } from "./pool";

export function createEdf(pool: Pool): Policy {
  return {
    taskCompletion: () => {
      const job = pool.byDeadline[1];
      if (job !== 0) pool.remove(job);
      pool.current = job;
    },

    taskRelease: (job) => {
      const current = pool.current;
      if (pool.deadline[current] < pool.deadline[job]) {
        pool.insert(job);
      } else {
        if (current !== 0) pool.insert(current);
        pool.current = job;
      }
    },

    withdraw: pool.remove,
  };
}
