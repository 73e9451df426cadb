/**
 * The paper's machine: free preemption, exact costs and a perfect clock.
 *
 * It keeps to the firmware's subset of TypeScript, because it also drives the board builds on their own
 * interpreters.
 */
import { Code } from "../../firmware/codes";
import type { Allocate } from "../../firmware/integers";
import type { Abandon, Policy } from "../../firmware/policy";
import type { Pool, Slot, Time } from "../../firmware/pool";

export interface MachineEvents {
  admitted: (job: Slot) => void;
  ran: (job: Slot, from: Time, to: Time) => void;
  ended: (job: Slot, outcome: Code, at: Time, remaining: Time, by: Slot, stake: number) => void;
}

export interface Machine {
  /** Runs up to `until`. A completion at that instant happens; an interrupt waits for any releases. */
  advance: (until: Time) => void;
  /** Releases a job at the present time. The pool must have a free slot. */
  release: (cost: Time, deadline: Time, value: number) => void;
}

export function createMachine(
  pool: Pool,
  size: number,
  allocate: Allocate,
  createPolicy: (abandon: Abandon) => Policy,
  events: MachineEvents,
): Machine {
  const { deadline, latestStart } = pool;
  const freeSlots = allocate(size, true);
  for (let i = 1; i <= size; i++) freeSlots[i] = size + 1 - i;
  let free = size;
  let arrivals = 0;
  let now = 0;

  function finish(job: Slot, outcome: Code, stake: number): void {
    const by = job === pool.current || outcome === Code.Infeasible ? 0 : pool.current;
    free++;
    freeSlots[free] = job;
    events.ended(job, outcome, now, deadline[job] - latestStart[job], by, stake);
  }

  const policy = createPolicy(finish);
  const timerInterrupt = policy.timerInterrupt;

  return {
    advance: (until) => {
      while (pool.current !== 0) {
        const job = pool.current;
        const inTime = latestStart[job] >= now;
        const leavesAt = inTime ? now + deadline[job] - latestStart[job] : deadline[job];
        let at = leavesAt < until ? leavesAt : until;
        if (timerInterrupt && latestStart[pool.byLatestStart[1]] < at)
          at = latestStart[pool.byLatestStart[1]];
        if (at > now) {
          events.ran(job, now, at);
          latestStart[job] += at - now;
          now = at;
        }
        // Like an interrupt, a missed deadline comes after the releases of its instant.
        if (at === until && !(inTime && at === leavesAt)) break;
        if (at === leavesAt) {
          finish(job, inTime ? Code.Completed : Code.Missed, 0);
          policy.taskCompletion(now);
        } else {
          timerInterrupt!(now);
        }
      }
      now = until;
    },

    release: (cost, due, value) => {
      const job = freeSlots[free];
      free--;
      arrivals++;
      deadline[job] = due;
      latestStart[job] = due - cost;
      pool.worth[job] = value;
      pool.arrival[job] = arrivals;
      events.admitted(job);
      if (due - cost < now) finish(job, Code.Infeasible, 0);
      else policy.taskRelease(job, now);
    },
  };
}
