/**
 * What the probe needs of a virtual board, and of a scheduler. This folder runs in Node for Espruino, and as Lua for
 * NodeMCU: see ../portable.ts.
 */
import type { Milliseconds, Stats, Task, Tenths, TraceEvent } from "../../../firmware/api";
import type { Microseconds } from "../../model";

/** @noSelf */
export interface Clock {
  now(): Milliseconds;
  micros(): Microseconds;
  /** Calls `action` from the event loop, as soon as it is free after that time. */
  at(time: Milliseconds, action: () => void): void;
  /** Calls `action` at exactly that time, even in the middle of a callback. */
  interrupt(time: Milliseconds, action: () => void): void;
}

/** @noSelf */
export interface Host {
  clock: Clock;
  openTap: OpenTap;
  spend(time: Milliseconds): void;
  inCallback(): boolean;
  /** The application's line that is running, or 0. */
  line(): number;
  /** Of a pin as the application gives it. */
  nameOf(pin: unknown): string;
  /** What a step threw, as text, or nothing if it is the board that has failed. */
  describe(error: unknown): string | undefined;
  /** In the application's language. */
  typeOf(value: unknown): string;
  /** Returns `own`, with whatever it lacks taken from `base`. */
  inherit<Base extends object>(own: Partial<Base>, base: Base): Base;
  /** Whether `dstar_steps` made this `run`. If so, `wrapper` is marked likewise. */
  isStepwise(run: unknown, wrapper?: unknown): boolean;
  /** Around the application's part of each step, for the meter. */
  stepBegins(): void;
  stepEnds(task: string): void;
  /** While the meter is muted, code takes no time, and only what blocks does. */
  mute(isMuted: boolean): void;

  // For plain timers.

  /** How coarse timers are. */
  tick: Milliseconds;
  /** Returns a function that clears it. */
  setTimer(callback: () => void, delay: Milliseconds, repeats: boolean): () => void;
  /** Calls back from the event loop, after whatever is waiting there. */
  post(callback: () => void): void;
  /** Calls back now, as the firmware would. */
  call(callback: () => void): void;
  /** Yields, inside `dstar_steps` in Lua. */
  endStep(): void;
  log(error: unknown, task: string): void;
  fail(message: string): never;
}

/** `source` may be anything for `release`. The job was due `age` before the scheduler last read its clock. */
export type OnRelease = (job: number, task: Task, source: unknown, ...figures: Figures) => void;
type Figures = [age: Tenths, cost: Tenths, window: Tenths, value: Tenths];

export type JobEvent = Exclude<TraceEvent, "released">;
/** `first` is the job that won, for a drop. For "end", it is the tenths for which the job has been billed. */
export type OnEvent = (event: JobEvent, job: number, first?: number, stake?: Tenths) => void;

/**
 * Reaches a scheduler at no cost to the board.
 * @noSelf
 */
export interface Tap {
  /** Of its clock, which wraps. It also tells of any job that has completed unannounced. */
  lastReading(): Tenths;
  stats(task: Task): Stats;
  cancel(source: unknown): void;
}

/** `refund` is for each call of the tracer that a board would not make. */
export type OpenTap = (anyTask: Task, onRelease: OnRelease, onEvent: OnEvent, refund?: () => void) => Tap;
