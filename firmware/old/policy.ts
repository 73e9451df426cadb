import type { Code } from "../codes";
import type { Slot, Time } from "./pool";

/**
 * Decides which job is `pool.current`. It reads no clock and runs no job. Before each call, the caller
 * advances the current job's latest start by the time for which it has run.
 * @internal
 */
export interface Policy {
  /** A job has arrived, with its keys and value filled in. */
  taskRelease: (job: Slot, now: Time) => void;
  /** The current job has left, finished or not. */
  taskCompletion: (now: Time) => void;
  /** The first job in `byLatestStart` cannot wait any longer. Absent if the policy never rescues a job. */
  timerInterrupt?: (now: Time) => void;
  /** Forgets a job that is not the current one. A job that it does not hold is no error. */
  withdraw: (job: Slot) => void;
  /** Whether a job that waits outside the trees, and is worth more than `value`, must resume before `time`. */
  isRescuing?: (value: number, time: Time) => boolean;
  /** Tells of a task that may release jobs. */
  declare?: (cost: Time, value: number) => void;
}

/**
 * Reports a job that the policy has given up and forgotten, with the value that was at stake. It is the
 * last thing that a handler does, so it may call the policy again.
 */
export type Abandon = (job: Slot, reason: Code, stake: number) => void;
