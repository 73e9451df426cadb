import type { Code } from "./codes";
import type { JobRecord, Time } from "./job";
import type { SourceRecord, TaskRecord } from "./task";

/**
 * Decides which job is `pool.current`. It reads no clock and runs no job. Before each call, the caller
 * advances the current job's latest start, and its `used`, by the time for which it has run.
 * @internal
 */
export interface Policy {
  /** A job has arrived, with its keys and value filled in. */
  taskRelease: (job: JobRecord, now: Time) => void;
  /** The current job has left, finished or not. */
  taskCompletion: (now: Time) => void;
  /** The pool's most urgent job cannot wait any longer. Absent if the policy never rescues a job. */
  timerInterrupt?: (job: JobRecord, now: Time) => void;
  /** The interrupt can save a job without displacing the current one, so it is worth raising for a cheaper job. */
  canFitIn?: boolean;
  /** Forgets a job that is not the current one. A job that it does not hold is no error. */
  withdraw: (job: JobRecord) => void;
  /** Whether a job that waits outside the pool, and is worth more than `value`, must resume before `time`. */
  isRescuing?: (value: number, time: Time) => boolean;
  /** Tells of a task that may release jobs. */
  declare?: (cost: Time, value: number) => void;
  /** On a board: a job was lost to overload, and has left its slot. */
  noteLoss?: (task: TaskRecord, job: JobRecord, now: Time) => void;
  /** On a board, between any two releases or drops: a job that must run before anything more is done. */
  urgentJob?: () => JobRecord | undefined;
  /** On a board: whether a period's job of one step may run ahead of the current job, unannounced. */
  mayPass?: (source: SourceRecord, now: Time) => unknown;

  // On a board, a policy may keep jobs and sources to itself, and run them while the dispatcher sleeps.
  /** When it next wants a turn: at 0, now; at Limit.Never, it keeps nothing. */
  nextTurn?: () => Time;
  /** It is given the time if it takes over a turn of the dispatcher's. */
  takeTurn?: (now?: Time) => void;
  /** The application has called. Returns the job whose step the policy has begun, which the dispatcher is to end. */
  adopt?: () => JobRecord | undefined;
  /** Limit.Wrap has been taken off the clock. */
  windBack?: () => void;
}

/**
 * Reports a job that the policy has given up and forgotten, with the value that was at stake. It is the
 * last thing that a handler does, so it may call the policy again.
 */
export type Abandon = (job: JobRecord, reason: Code, stake: number) => void;

/**
 * In the paper, a newcomer with an equal deadline preempts. On a board it does not pass a job that has yet to
 * start, so that jobs released together run in order. On the ideal machine every job counts as started.
 * @inline
 */
export function keepsRunning(current: JobRecord, newcomer: JobRecord): boolean {
  return (
    current.deadline < newcomer.deadline || (current.step === 0 && current.deadline === newcomer.deadline)
  );
}
