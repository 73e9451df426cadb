/**
 * D-over, after Koren and Shasha (RTSS 1992). The rules are a reconstruction, not the published text.
 *
 * A preempted job is privileged: later arrivals may only use the time that it can spare.
 */
import { Code } from "../codes";
import { exceeds, type Allocate } from "../integers";
import type { Abandon, Policy } from "./policy";
import type { Pool, Slot, Time } from "./pool";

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
  const { deadline, latestStart, worth } = pool;
  const privileged = allocate(size, true);
  // How long before its own latest start each must resume, for the sake of those under it. Being
  // relative, this holds when the clock is wound back.
  const lead = allocate(size);
  let top = 0;

  /** The latest time at which `job` can run to its end without endangering itself or a privileged job. */
  function resumeBy(job: Slot): Time {
    if (top === 0) return latestStart[job];
    return Math.min(latestStart[job], freeUntil() - remaining(job));
  }

  function freeUntil(): Time {
    return latestStart[privileged[top]] - lead[top];
  }

  function remaining(job: Slot): Time {
    return deadline[job] - latestStart[job];
  }

  function push(job: Slot): void {
    lead[top + 1] = latestStart[job] - resumeBy(job);
    top++;
    privileged[top] = job;
  }

  function resume(): void {
    pool.current = privileged[top];
    top--;
  }

  return {
    taskCompletion: (now) => {
      const job = pool.byDeadline[1];
      if (top === 0 || (deadline[job] < deadline[privileged[top]] && now + remaining(job) <= freeUntil())) {
        if (job !== 0) pool.remove(job);
        pool.current = job;
      } else {
        resume();
      }
    },

    taskRelease: (job, now) => {
      // Only on a board, where releases take time: the spare time that was lent to a cheaper job has gone.
      if (
        top > 0 &&
        now + remaining(pool.current) > freeUntil() &&
        worth[pool.current] < worth[privileged[top]]
      ) {
        pool.insert(pool.current);
        resume();
      }
      const current = pool.current;
      if (current === 0) {
        pool.current = job;
      } else if (deadline[job] < deadline[current] && now + remaining(job) <= resumeBy(current)) {
        push(current);
        pool.current = job;
      } else {
        pool.insert(job);
      }
    },

    timerInterrupt: () => {
      const job = pool.byLatestStart[1];
      pool.remove(job);
      // Once the stake passes the job's value the answer is known, and a longer sum could overflow.
      let stake = worth[pool.current];
      for (let i = top; i > 0 && stake <= worth[job]; i--) stake += worth[privileged[i]];
      if (exceeds(worth[job], stake, threshold.numerator, threshold.denominator)) {
        pool.insert(pool.current);
        for (; top > 0; top--) pool.insert(privileged[top]);
        pool.current = job;
      } else {
        abandon(job, Code.Rejected, stake);
      }
    },

    isRescuing: (value, time) => {
      for (let i = 1; i <= top; i++) {
        if (worth[privileged[i]] > value && latestStart[privileged[i]] - lead[i] < time) return true;
      }
      return false;
    },

    withdraw: (job) => {
      // Removing a job that is not in the trees does nothing. Restacking returns its time to the others.
      pool.remove(job);
      const count = top;
      top = 0;
      for (let i = 1; i <= count; i++) if (privileged[i] !== job) push(privileged[i]);
    },
  };
}
