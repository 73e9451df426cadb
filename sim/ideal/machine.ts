/**
 * The paper's machine: free preemption, exact costs and a perfect clock. Critical jobs form a band of their
 * own, which runs first, by earliest deadline, and which the policy never sees.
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
import type { Triage } from "../../firmware/triage";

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
  release: (cost: Time, deadline: Time, value: number, critical?: boolean) => void;
  running: () => Slot;
}

/** `never` is later than any deadline. */
export function createMachine(
  size: number,
  allocate: Allocate,
  never: Time,
  createPolicy: (pool: Pool, abandon: Abandon) => Policy,
  events: MachineEvents,
): Machine {
  const jobs: BySlot<JobRecord> = [];
  for (let slot = 1; slot <= size; slot++) jobs[slot] = emptyJob(slot);
  for (let slot = 2; slot <= size; slot++) jobs[slot - 1].next = jobs[slot];
  let free: JobRecord | undefined = jobs[1];
  let arrivals = 0;
  let now = 0;

  function createPool(): Pool {
    const few = createListPool(never);
    return size > Few.Slots ? addTrees(few, size, never) : few;
  }

  const pool = createPool();
  /** Its `next` runs. Most workloads never need it. */
  let band: Pool | undefined;

  function finish(job: JobRecord, outcome: Code, by: JobRecord | undefined, stake: number): void {
    events.ended(job.slot, outcome, now, remaining(job), by && by !== job ? by.slot : 0, stake);
    // A policy may still be reading the job's link.
    if (job === pool.current) policy.taskCompletion(now);
    job.next = free;
    free = job;
  }

  const policy = createPolicy(pool, (job, outcome, stake) => finish(job, outcome, pool.current, stake));
  const timerInterrupt = policy.timerInterrupt;
  const repair = (policy as Triage).repair as Triage["repair"] | undefined;
  /** EDF alone keeps a job that can no longer finish. */
  const isStubborn = !timerInterrupt && !repair;

  function run(job: JobRecord, until: Time): void {
    if (until <= now) return;
    events.ran(job.slot, now, until);
    job.latestStart += until - now;
    job.used += until - now;
    now = until;
  }

  /** When an ordinary job is lost, if it does not run before then. */
  function expiryOf(job: JobRecord): Time {
    return isStubborn ? job.deadline : job.latestStart;
  }

  /** Of the ordinary jobs in sight, the first to expire. */
  function mostPressed(): JobRecord | undefined {
    const current = pool.current;
    const urgent = current && !isStubborn && pool.soonest < current.latestStart && pool.mostUrgent();
    return urgent && urgent.latestStart < current.latestStart ? urgent : current;
  }

  /** Gives up an ordinary job for which critical work has left no time. */
  function crowdOut(job: JobRecord, by?: JobRecord): void {
    if (job !== pool.current) policy.withdraw(job);
    finish(job, by && !isStubborn ? Code.Rejected : Code.Missed, by, 0);
  }

  function leaveBand(job: JobRecord, outcome: Code): void {
    band!.remove(job);
    finish(job, outcome, undefined, 0);
    if (band!.next) return;
    if (repair) repair(now);
    for (let other = mostPressed(); other && expiryOf(other) < now; other = mostPressed()) {
      crowdOut(other, job);
    }
  }

  /** Runs a critical job up to the next event. Returns whether that came before `until`'s releases. */
  function runCritical(job: JobRecord, until: Time): boolean {
    if (job.latestStart < now) {
      leaveBand(job, Code.Missed);
      return true;
    }
    const end = now + remaining(job);
    const pressed = mostPressed();
    const at = Math.min(end, until, pressed ? expiryOf(pressed) : end);
    run(job, at);
    if (now === end) leaveBand(job, Code.Completed);
    else if (now === until) return false;
    else crowdOut(pressed!, job);
    return true;
  }

  /** The same for the policy's current job. */
  function runOrdinary(job: JobRecord, until: Time): boolean {
    // D-over keeps preempted jobs out of sight, so one that critical work has ruined may turn up only now.
    const pressed = band && mostPressed();
    if (pressed && expiryOf(pressed) < now) {
      crowdOut(pressed);
      return true;
    }
    const inTime = job.latestStart >= now;
    const leavesAt = inTime ? now + remaining(job) : job.deadline;
    let at = leavesAt < until ? leavesAt : until;
    const urgent = timerInterrupt && pool.soonest < at ? pool.mostUrgent() : undefined;
    if (urgent && urgent.latestStart < at) at = urgent.latestStart;
    run(job, at);
    // Like an interrupt, a missed deadline comes after the releases of its instant.
    if (at === until && !(inTime && at === leavesAt)) return false;
    if (at === leavesAt) finish(job, inTime ? Code.Completed : Code.Missed, undefined, 0);
    else timerInterrupt!(urgent!, now);
    return true;
  }

  return {
    advance: (until) => {
      for (let goesOn = true; goesOn;) {
        if (band && band.next) goesOn = runCritical(band.next, until);
        else goesOn = pool.current ? runOrdinary(pool.current, until) : false;
      }
      now = until;
    },

    release: (cost, due, value, critical) => {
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
      if (due - cost < now) {
        finish(job, Code.Infeasible, undefined, 0);
      } else if (critical) {
        if (!band) band = createPool();
        band.insert(job);
      } else {
        if (repair && band && band.next) repair(now);
        policy.taskRelease(job, now);
      }
    },

    running: () => {
      const job = (band && band.next) || pool.current;
      return job ? job.slot : 0;
    },
  };
}
