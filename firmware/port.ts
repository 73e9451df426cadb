/**
 * All that the kernel needs from a board. The build puts hal/PLATFORM/port.ts in this file's place.
 * No callback may run inside an interrupt.
 */
import type { Kernel } from "./kernel/records";
import type { Time } from "./policies/policy";

// The port chooses the unit of time.

/** A tenth of a millisecond. */
export declare const TENTH: Time;
/** More than the rounding error in a sum of times, and far less than a tenth. With whole numbers it is 0. */
export declare const GRAIN: Time;
/** Later than any time. */
export declare const NEVER: Time;
/** The default for the `overhead` option, in tenths of a millisecond. */
export declare const OVERHEAD: number;

/** Returns the clock, which reads from 0 up. It may leap, with the date or because it wraps. */
export declare function openClock(): () => Time;
/** A clock that wraps goes back by exactly this. It is 0 for one that is the date, and may leap by anything. */
export declare const WRAP: Time;
/** Where the clock is the date, a longer gap is taken for a leap. */
export declare const longestStall: Time;
/** Rounds a quotient down, if times must be whole. */
export declare function whole(time: Time): Time;

/** A delay times this is what `setTimer` takes. */
export declare const TIMER_SCALE: number;
/**
 * Calls back once, after about `delay` and after other callbacks have had their turn. A callback that comes early does
 * no harm. Returns something truthy. The kernel asks again only from the callback, or after `cancelTimer`.
 */
export type SetTimer = (callback: () => void, delay: number) => unknown;
/** Also gives the kernel its `cancelTimer`. */
export declare function openTimer(kernel: Kernel): SetTimer;

/** Indexed verbatim in both languages: a typed array in JavaScript, a table in Lua. */
export interface Ints {
  [index: number]: number;
}
/** Returns zeros at indexes 0 to `last`. With `isSmall`, they need only 16 bits. */
export declare function allocate(last: number, isSmall?: boolean): Ints;
/** Whether a task's `run` is one that `dstar_steps` has made. */
export declare function isStepwise(run: unknown): unknown;
/** Inside `dstar_steps`, ends the step. */
export declare function endStep(): void;
/** The scheduler is made. A tool at the console must be able to find it. */
export declare function publish(kernel: Kernel): void;
/** Shows the user an error from the named task. */
export declare function log(error: unknown, name: string): void;
/** In Lua: `load`, for a module that is not to stay in memory. */
export declare function borrow<Exports>(name: string): Exports;
/** Returns the exports of the optional module `dstar_<name>`. */
export declare function load(name: string): unknown;
