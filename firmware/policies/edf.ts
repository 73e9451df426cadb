/** Earliest deadline first, the paper's D. It gives up nothing in advance: it is here for comparison. */
import type { Policy } from "./policy";
import { advance, keepsRunning } from "./pool";

export const edf: Policy = {
  taskCompletion: advance,

  taskRelease: (pool, job) => {
    const current = pool.current;
    if (current && keepsRunning(current, job)) {
      pool.waiting.insert(pool, job);
    } else {
      if (current) pool.waiting.insert(pool, current);
      pool.current = job;
    }
  },

  timerInterrupt: () => false,
  withdraw: (pool, job) => pool.waiting.remove(pool, job),
  isStubborn: true,
};
