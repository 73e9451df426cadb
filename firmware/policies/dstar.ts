/** D*: Algorithm 1 of Baruah et al., "On-line Scheduling in the Presence of Overload", FOCS 1991. */
import type { Policy } from "./policy";
import { advance, keepsRunning, postpone, takeUrgent } from "./pool";

export const dstar: Policy = {
  taskCompletion: (pool) => {
    pool.preemptedWorth = 0;
    /*@__NOINLINE__*/ advance(pool);
  },

  taskRelease: (pool, job) => {
    const current = pool.current;
    if (!current) {
      pool.current = job;
    } else if (/*@__NOINLINE__*/ keepsRunning(current, job)) {
      postpone(pool, job);
    } else if (pool.preemptedWorth === 0) {
      postpone(pool, current);
      pool.current = job;
    } else {
      // The paper always discards here, which is sound only where value equals cost. A short, precious
      // job waits instead, and meets the usual test at its latest start time.
      const stake = pool.preemptedWorth + current.worth;
      if (job.worth > stake) postpone(pool, job);
      else pool.giveUp(job, "discarded", stake);
    }
  },

  timerInterrupt: (pool) => {
    for (let job = takeUrgent(pool); job; job = takeUrgent(pool)) {
      const current = pool.current!;
      const slack = current.due - current.need - pool.now;
      // It stays below twice the highest value, and so within 32 bits.
      const stake = pool.preemptedWorth + current.worth;
      // Only on a board can a latest start have passed.
      if (pool.now + job.need > job.due) {
        if (pool.giveUp(job, "missed")) return true;
      } else if (slack > job.need || (slack > pool.lead && (pool.lead === 0 || job.worth > current.worth))) {
        // On a board, slack that would soon have to be taken back is not lent to a cheaper job.
        postpone(pool, current);
        pool.current = job;
      } else if (job.worth > stake) {
        pool.preemptedWorth = stake;
        pool.current = job;
        if (pool.giveUp(current, "overthrown", stake)) return true;
      } else if (pool.giveUp(job, "rejected", stake)) {
        return true;
      }
    }
  },

  withdraw: (pool, job) => pool.waiting.remove(pool, job),
};
