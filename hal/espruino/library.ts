/** What all schedulers on a board share. */
import type { Scheduler } from "../../firmware/api";
import type { Ticks } from "../../firmware/limits";

/** @internal */
export interface Clock {
  /** The date at which the scheduler's clock read 0, in ticks. */
  origin: number;
  /** The request for a callback that is pending. */
  timeout?: number;
}

/** @internal */
export interface Library {
  /** Each is moved with the date. */
  clocks: Clock[];
  /** A longer leap is taken for a change of date that went round setTime, as an SNTP client's does. */
  longestStall: Ticks;
  /** The global object, where there is one. */
  globals: Globals;
  exported: { create?: unknown; latest?: Scheduler };
}
