/** What a policy is given, and what it must do. The ideal machine and both boards run the same policies. */
import type { DropReason } from "../api";
import type { Link } from "../list";

/** In the caller's unit. */
export type Time = number;

/** A job as a policy sees it. Its latest start is `due` minus `need`. */
export interface Contender extends Link<Contender> {
  /** The deadline to plan for. */
  due: Time;
  /** The time that it has still to take. */
  need: Time;
  worth: number;
  /** Its whole computation time, and the part of that which it has had. */
  budget: Time;
  used: Time;
  /** Counts up, so that ties go to the earlier job. */
  handle: number;
  /** The steps that it has begun. */
  step: number;
  /** From 1, and shared by no two live jobs. */
  slot: number;
}

/** Where jobs wait, in the paper's two orders. It keeps the pool's `next` at the earliest deadline. */
export interface Structure {
  insert: (pool: Pool, job: Contender) => void;
  remove: (pool: Pool, job: Contender) => void;
  /** The job with the earliest latest start. */
  mostUrgent: (pool: Pool) => Contender | undefined;
}

/** The jobs that a policy holds. Its `next` is the first that waits, or under triage the first in line. */
export interface Pool extends Link<Contender> {
  /** The paper's Current-Task. */
  current?: Contender;
  now: Time;
  /** When `timerInterrupt` is next wanted. The caller sets it to never before that call. Too early does no harm. */
  interruptAt: Time;
  /** How long before a latest start to act on it. On the ideal machine it is 0. */
  lead: Time;
  /** How much a budget has been shortened, against rounding. */
  grain?: Time;
  waiting: Structure;
  /** D*'s Preempted-Value. */
  preemptedWorth: number;
  /** Under triage: what the jobs that the current one goes ahead of can still lend. */
  slack: Time;
  /** On a board, more work is probably coming until then, because a job has lately been lost. */
  waryUntil: Time;
  /**
   * Takes a job that the policy has forgotten, and the value that was at stake if it was weighed. Only `taskRelease`
   * and `timerInterrupt` call it. It may call the policy again, and then its result is truthy and they must return.
   */
  giveUp: (job: Contender, reason: DropReason, stake?: number) => unknown;
}

/** Decides which job is `pool.current`. It reads no clock and runs nothing. */
export interface Policy {
  taskRelease: (pool: Pool, job: Contender) => void;
  /** The current job has left, finished or not. */
  taskCompletion: (pool: Pool, job: Contender) => void;
  /** A truthy result asks for another call. */
  timerInterrupt: (pool: Pool) => unknown;
  /** Forgets a job that is not the current one. */
  withdraw: (pool: Pool, job: Contender) => void;
  /** It goes on with a job that can no longer finish, until the deadline. */
  isStubborn?: boolean;
  /** Tells of a task that may release jobs, with its cost. */
  declare?: (budget: Time, worth: number) => void;
}
