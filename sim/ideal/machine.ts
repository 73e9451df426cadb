/**
 * The paper's machine: free preemption, exact costs and a perfect clock. Critical jobs form a band of their
 * own, which runs first, by earliest deadline, and which the policy never sees.
 *
 * It keeps to the firmware's subset of TypeScript, because it also drives the board builds on their own
 * interpreters.
 */
import type { Outcome } from "../../firmware/api";
import type { Contender, Policy, Pool, Time } from "../../firmware/policies/policy";
import { Few, list } from "../../firmware/policies/pool";
import { createTrees } from "../../firmware/policies/trees";
import { triage } from "../../firmware/policies/triage";

/** A job's place in the pool, from 1, or 0 for no job. */
type Slot = number;

export interface MachineEvents {
  admitted: (job: Slot) => void;
  ran: (job: Slot, from: Time, to: Time) => void;
  /** `stake` is below 0 unless the job was weighed against it. */
  ended: (job: Slot, outcome: Outcome, at: Time, remaining: Time, by: Slot, stake: number) => void;
}

export interface Machine {
  /** Runs up to `until`. A completion at that instant happens; an interrupt waits for any releases. */
  advanceTo: (until: Time) => void;
  /** Releases a job at the present time. The pool must have a free slot. */
  release: (cost: Time, deadline: Time, value: number, critical?: boolean) => void;
}

/** `never` is later than any deadline. */
export function createMachine(size: number, never: Time, policy: Policy, events: MachineEvents): Machine {
  let free: Contender | undefined;
  for (let slot = size; slot > 0; slot--)
    free = { next: free, due: 0, need: 0, worth: 0, budget: 0, used: 0, handle: 0, step: 1, slot };
  let arrivals = 0;
  const isLine = policy === triage;
  let lastRun: Slot = 0;

  function createPool(isList: boolean): Pool {
    return {
      next: undefined,
      current: undefined,
      now: 0,
      interruptAt: never,
      lead: 0,
      waiting: isList || size <= Few.Jobs + 1 ? list : createTrees(size),
      preemptedWorth: 0,
      slack: 0,
      waryUntil: 0,
      giveUp: (job, reason, stake) => {
        const rival = pool.current ? pool.current.slot : 0;
        // Triage finds a loss afterwards. The latest start passed while the last job ran.
        finish(job, reason, isLine ? lastRun : rival, stake ?? -1);
      },
    };
  }

  const pool = createPool(isLine);
  /** Its `next` runs. Most workloads never need it. */
  let band: Pool | undefined;

  function finish(job: Contender, outcome: Outcome, by: Slot, stake: number): void {
    events.ended(job.slot, outcome, pool.now, job.need, by, stake);
    job.next = free;
    free = job;
  }

  /** Triage chooses after each release and completion. On a board, one choice serves all that comes together. */
  function choose(): void {
    if (!isLine) return;
    policy.timerInterrupt(pool);
    pool.interruptAt = never;
  }

  function leave(job: Contender, outcome: Outcome, by: Slot): void {
    if (job === pool.current) policy.taskCompletion(pool, job);
    else policy.withdraw(pool, job);
    finish(job, outcome, by, -1);
    choose();
  }

  function run(job: Contender, until: Time): void {
    if (until <= pool.now) return;
    events.ran(job.slot, pool.now, until);
    lastRun = job.slot;
    job.need -= until - pool.now;
    job.used += until - pool.now;
    pool.now = until;
  }

  /** When an ordinary job is lost, if it does not run before then. */
  function expiryOf(job: Contender): Time {
    return policy.isStubborn ? job.due : job.due - job.need;
  }

  /** Of the ordinary jobs in sight, the first to expire. */
  function mostPressed(): Contender | undefined {
    const current = pool.current;
    const urgent = current && !policy.isStubborn && pool.waiting.mostUrgent(pool);
    return urgent && expiryOf(urgent) < expiryOf(current) ? urgent : current;
  }

  /** Gives up an ordinary job for which critical work has left no time. */
  function crowdOut(job: Contender, by: Slot): void {
    leave(job, by > 0 && !policy.isStubborn ? "rejected" : "missed", by);
  }

  function leaveBand(job: Contender, outcome: Outcome): void {
    band!.waiting.remove(band!, job);
    finish(job, outcome, 0, -1);
    if (band!.next) return;
    for (let other = mostPressed(); other && expiryOf(other) < pool.now; other = mostPressed())
      crowdOut(other, job.slot);
    // Time has gone by that the policy did not plan for.
    pool.interruptAt = pool.now;
  }

  /** Runs a critical job up to the next event. Returns whether that came before `until`'s releases. */
  function runCritical(job: Contender, until: Time): boolean {
    const end = pool.now + job.need;
    if (end > job.due) {
      leaveBand(job, "missed");
      return true;
    }
    const pressed = mostPressed();
    run(job, Math.min(end, until, pressed ? expiryOf(pressed) : end));
    if (pool.now === end) leaveBand(job, "completed");
    else if (pool.now === until) return false;
    else crowdOut(pressed!, job.slot);
    return true;
  }

  /** The same for the policy's current job. */
  function runOrdinary(job: Contender, until: Time): boolean {
    // D-over keeps preempted jobs out of sight, so one that critical work has ruined may turn up only now.
    const pressed = band && !isLine && mostPressed();
    if (pressed && expiryOf(pressed) < pool.now) {
      crowdOut(pressed, 0);
      return true;
    }
    if (pool.now === until) return false;
    const end = Math.min(pool.now + job.need, job.due, until);
    // The policy's time may be too early. Asking it now keeps the job's run in one piece.
    if (pool.interruptAt < end) {
      pool.interruptAt = never;
      if (policy.timerInterrupt(pool)) pool.interruptAt = pool.now;
      if (pool.interruptAt <= pool.now || job !== pool.current) return true;
    }
    run(job, Math.min(end, pool.interruptAt));
    if (job.need === 0) leave(job, "completed", 0);
    // Like an interrupt, a missed deadline comes after the releases of its instant.
    else if (pool.now === job.due && pool.now < until) leave(job, "missed", 0);
    return true;
  }

  return {
    advanceTo: (until) => {
      for (let goesOn = true; goesOn;) {
        if (band && band.next) goesOn = runCritical(band.next, until);
        else goesOn = pool.current ? runOrdinary(pool.current, until) : false;
      }
      pool.now = until;
    },

    release: (cost, due, value, critical) => {
      const job = free;
      events.admitted(job ? job.slot : 0);
      if (!job) return;
      free = job.next;
      arrivals++;
      job.due = due;
      job.need = job.budget = cost;
      job.handle = arrivals;
      job.used = 0;
      job.worth = value;
      if (due - cost < pool.now) {
        finish(job, "infeasible", 0, -1);
        return;
      }
      if (critical) {
        if (!band) band = createPool(false);
        band.waiting.insert(band, job);
      } else {
        policy.taskRelease(pool, job);
      }
      choose();
    },
  };
}
