/**
 * D-over, after Koren and Shasha (RTSS 1992). The rules are a reconstruction, not the published text.
 *
 * A preempted job is privileged: later arrivals may only use the time that it can spare.
 */
import { exceeds } from "../numbers";
import type { Contender, Policy, Pool, Time } from "./policy";
import { advance, postpone, takeUrgent } from "./pool";

/** 1 + √k as a fraction: how many times over a job must be worth what it displaces. */
export interface Threshold {
  numerator: number;
  denominator: number;
}

export function createDover(threshold: Threshold): Policy {
  /** A stack, from 1. */
  const privileged: Record<number, Contender> = {};
  /** How long before its own deadline each must resume. Being relative, this holds when the clock leaps. */
  const notice: Record<number, Time> = {};
  let top = 0;

  function freeUntil(): Time {
    return privileged[top].due - notice[top];
  }

  /** The latest time at which `job` can run to its end without endangering itself or a privileged job. */
  function resumeBy(job: Contender): Time {
    if (top === 0) return job.due - job.need;
    return Math.min(job.due, freeUntil()) - job.need;
  }

  function push(job: Contender): void {
    notice[top + 1] = job.due - resumeBy(job);
    top++;
    privileged[top] = job;
  }

  function resume(pool: Pool): void {
    pool.current = privileged[top];
    top--;
  }

  return {
    taskCompletion: (pool) => {
      const job = pool.next;
      if (top === 0 || (job && job.due < privileged[top].due && pool.now + job.need <= freeUntil()))
        advance(pool);
      else resume(pool);
    },

    taskRelease: (pool, job) => {
      let current = pool.current;
      // Only on a board, where releases take time: the spare time that was lent to a cheaper job has gone.
      if (top > 0 && pool.now + current!.need > freeUntil() && current!.worth < privileged[top].worth) {
        postpone(pool, current!);
        resume(pool);
        current = pool.current;
      }
      if (!current) {
        pool.current = job;
      } else if (job.due < current.due && pool.now + job.need <= resumeBy(current)) {
        push(current);
        pool.current = job;
      } else {
        postpone(pool, job);
      }
    },

    timerInterrupt: (pool) => {
      const job = takeUrgent(pool);
      if (!job) return;
      // Once the stake passes the job's value the answer is known, and a longer sum could overflow.
      let stake = pool.current!.worth;
      for (let index = top; index > 0 && stake <= job.worth; index--) stake += privileged[index].worth;
      if (pool.now + job.need > job.due) {
        pool.giveUp(job, "missed");
      } else if (exceeds(job.worth, stake, threshold.numerator, threshold.denominator)) {
        postpone(pool, pool.current!);
        for (; top > 0; top--) postpone(pool, privileged[top]);
        pool.current = job;
      } else {
        pool.giveUp(job, "rejected", stake);
      }
      return true;
    },

    withdraw: (pool, job) => {
      // Restacking returns a privileged job's time to the others.
      const count = top;
      top = 0;
      for (let index = 1; index <= count; index++) if (privileged[index] !== job) push(privileged[index]);
      if (top === count) pool.waiting.remove(pool, job);
    },
  };
}
