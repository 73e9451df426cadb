/**
 * D-over, after Koren and Shasha (RTSS 1992). The rules are a reconstruction, not the published text.
 *
 * A preempted job is privileged: later arrivals may only use the time that it can spare.
 */
import { Code } from "./codes";
import { exceeds, type Allocate } from "./integers";
import { remaining, type BySlot, type JobRecord, type Time } from "./job";
import type { Abandon, Policy } from "./policy";
import type { Pool } from "./pool";

/**
 * 1 + √k as a fraction: how many times over a job must be worth what it displaces.
 * @internal
 */
export interface Threshold {
  numerator: number;
  denominator: number;
}

export function createDover(
  pool: Pool,
  abandon: Abandon,
  size: number,
  allocate: Allocate,
  threshold: Threshold,
): Policy {
  const privileged: BySlot<JobRecord | false> = [];
  for (let i = 1; i <= size; i++) privileged[i] = false;
  /** @inline */
  function at(index: number): JobRecord {
    return privileged[index] as JobRecord;
  }
  // How long before its own latest start each must resume, for the sake of those under it. Being
  // relative, this holds when the clock is wound back.
  const lead = allocate(size);
  let top = 0;

  /** The latest time at which `job` can run to its end without endangering itself or a privileged job. */
  function resumeBy(job: JobRecord): Time {
    if (top === 0) return job.latestStart;
    return Math.min(job.latestStart, freeUntil() - remaining(job));
  }

  function freeUntil(): Time {
    return at(top).latestStart - lead[top];
  }

  function push(job: JobRecord): void {
    lead[top + 1] = job.latestStart - resumeBy(job);
    top++;
    privileged[top] = job;
  }

  function resume(): void {
    pool.current = at(top);
    privileged[top] = false;
    top--;
  }

  return {
    taskCompletion: (now) => {
      const job = pool.next;
      if (top === 0 || (job && job.deadline < at(top).deadline && now + remaining(job) <= freeUntil())) {
        if (job) pool.remove(job);
        pool.current = job;
      } else {
        resume();
      }
    },

    taskRelease: (job, now) => {
      // Only on a board, where releases take time: the spare time that was lent to a cheaper job has gone.
      if (top > 0 && now + remaining(pool.current!) > freeUntil() && pool.current!.worth < at(top).worth) {
        pool.insert(pool.current!);
        resume();
      }
      const current = pool.current;
      if (!current) {
        pool.current = job;
      } else if (job.deadline < current.deadline && now + remaining(job) <= resumeBy(current)) {
        push(current);
        pool.current = job;
      } else {
        pool.insert(job);
      }
    },

    timerInterrupt: (job) => {
      pool.remove(job);
      // Once the stake passes the job's value the answer is known, and a longer sum could overflow.
      let stake = pool.current!.worth;
      for (let i = top; i > 0 && stake <= job.worth; i--) stake += at(i).worth;
      if (exceeds(job.worth, stake, threshold.numerator, threshold.denominator)) {
        pool.insert(pool.current!);
        for (; top > 0; top--) {
          pool.insert(at(top));
          privileged[top] = false;
        }
        pool.current = job;
      } else {
        abandon(job, Code.Rejected, stake);
      }
    },

    isRescuing: (value, time) => {
      for (let i = 1; i <= top; i++) {
        if (at(i).worth > value && at(i).latestStart - lead[i] < time) return true;
      }
      return false;
    },

    withdraw: (job) => {
      // Removing a job that is not in the pool does nothing. Restacking returns its time to the others.
      pool.remove(job);
      const count = top;
      top = 0;
      for (let i = 1; i <= count; i++) {
        const kept = at(i);
        privileged[i] = false;
        if (kept !== job) push(kept);
      }
    },
  };
}
