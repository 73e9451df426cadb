/**
 * The paper's machine: free preemption, exact costs and a perfect clock.
 *
 * It keeps to the firmware's subset of TypeScript, because it also drives the board builds on their own
 * interpreters.
 */
import { Code } from "../../firmware/codes";
import type { Allocate } from "../../firmware/integers";
import { emptyJob, remaining, type BySlot, type JobRecord, type Time } from "../../firmware/job";
import type { Abandon, Policy } from "../../firmware/policy";
import { createListPool, Few, type Pool } from "../../firmware/pool";
import { addTrees } from "../../firmware/trees";

/** A job's place in the pool, from 1, or 0 for no job. */
type Slot = number;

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
  running: () => Slot;
}

/** `never` is later than any deadline. */
export function createMachine(
  size: number,
  allocate: Allocate,
  never: Time,
  createPolicy: (pool: Pool, abandon: Abandon, jobs: BySlot<JobRecord>) => Policy,
  events: MachineEvents,
): Machine {
  const jobs: BySlot<JobRecord> = [];
  for (let slot = 1; slot <= size; slot++) jobs[slot] = emptyJob(slot);
  for (let slot = 2; slot <= size; slot++) jobs[slot - 1].next = jobs[slot];
  const few = createListPool(never);
  const pool = size > Few.Slots ? addTrees(few, jobs, size, allocate, never) : few;
  let free: JobRecord | undefined = jobs[1];
  let arrivals = 0;
  let now = 0;

  function finish(job: JobRecord, outcome: Code, stake: number): void {
    const by = job === pool.current || outcome === Code.Infeasible || !pool.current ? 0 : pool.current.slot;
    events.ended(job.slot, outcome, now, remaining(job), by, stake);
    // A policy may still be reading the job's link.
    if (job === pool.current) policy.taskCompletion(now);
    job.next = free;
    free = job;
  }

  const policy = createPolicy(pool, finish, jobs);
  const timerInterrupt = policy.timerInterrupt;

  return {
    advance: (until) => {
      for (let job = pool.current; job; job = pool.current) {
        const inTime = job.latestStart >= now;
        const leavesAt = inTime ? now + remaining(job) : job.deadline;
        let at = leavesAt < until ? leavesAt : until;
        const urgent = timerInterrupt && pool.soonest < at ? pool.mostUrgent() : undefined;
        if (urgent && urgent.latestStart < at) at = urgent.latestStart;
        if (at > now) {
          events.ran(job.slot, now, at);
          job.latestStart += at - now;
          job.used += at - now;
          now = at;
        }
        // Like an interrupt, a missed deadline comes after the releases of its instant.
        if (at === until && !(inTime && at === leavesAt)) break;
        if (at === leavesAt) finish(job, inTime ? Code.Completed : Code.Missed, 0);
        else timerInterrupt!(urgent!, now);
      }
      now = until;
    },

    release: (cost, due, value) => {
      const job = free;
      events.admitted(job ? job.slot : 0);
      if (!job) return;
      free = job.next;
      arrivals++;
      job.deadline = due;
      job.latestStart = due - cost;
      job.arrival = arrivals;
      job.step = 1;
      job.used = 0;
      job.cost = cost;
      job.worth = value;
      if (due - cost < now) finish(job, Code.Infeasible, 0);
      else policy.taskRelease(job, now);
    },

    running: () => (pool.current ? pool.current.slot : 0),
  };
}
