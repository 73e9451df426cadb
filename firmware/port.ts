/**
 * All that the runtime needs from a board. The build puts hal/PLATFORM/port.ts in this file's place, and each
 * scheduler gets its own copy of the port's variables. No callback may run inside an interrupt.
 */
import type { Edge, Scheduler } from "./api";
import type { Allocate } from "./integers";
import type { Ticks } from "./limits";

/** The default for the `overhead` option. */
export declare const dispatchTime: Ticks;
/** The longest that `yieldTo` may wait, once in Limit.Feed, to feed a watchdog. */
export declare const pause: Ticks;
/** 0, in a form that takes no more memory as it is counted up. */
export declare const zero: number;
/** A longer leap of the clock is taken for a change of date. */
export declare function longestStall(): Ticks;
export declare const allocate: Allocate;

/** Whole ticks from 0 at the start. No counter's wrap shows, but a change of the date may. */
export declare function readClock(): Ticks;
/**
 * Returns `reading`, unless it is before `earliest` or long after `latest`. Then the date has changed, and the
 * clock is set to `likeliest`, which is returned.
 */
export declare function believe(reading: Ticks, earliest: Ticks, likeliest: Ticks, latest: Ticks): Ticks;
/** Takes Limit.Wrap off the clock. */
export declare function windClockBack(): void;

// There is one request for a callback at a time. The next is made from that callback, or after `cancelTimer`.
// A callback that comes early, or twice, does no harm; one that is lost does.

/** Calls back as soon as other callbacks have had their turn. */
export declare function yieldTo(callback: () => void): void;
/** Calls back after about `delay`, which may be below 0. A port whose counter wraps calls back early. */
export declare function setTimer(delay: Ticks, callback: () => void): void;
/** From the callback: no other is wanted. */
export declare function leaveTimerOff(): void;
export declare function cancelTimer(): void;
/** For good. */
export declare function closePort(): void;

/**
 * What a policy needs to take turns of its own.
 * @internal
 */
export interface Timing {
  readClock: () => Ticks;
  yieldTo: (callback: () => void) => void;
  setTimer: (delay: Ticks, callback: () => void) => void;
}
/** Returns whatever the port's entry for triage makes a Timing of. */
export declare function shareTiming(): unknown;

/** Gets how long ago the edge was, where the platform tells, and whether the pin was high after it. */
export type EdgeListener = (age: Ticks, isHigh: boolean) => void;
/** Turns a pin's interrupt on or off. Edges that are already queued may still arrive. */
export type Switch = (isOn: boolean) => void;
/** With `isRaw`, the platform does no debouncing of its own. */
export declare function openPin(pin: unknown, edge: Edge, listener: EdgeListener, isRaw?: boolean): Switch;

/** Shows the user an error from the named task. */
export declare function log(error: unknown, name: string): void;
/** Returns the exports of the optional module `dstar_<name>`. */
export declare function load(name: string): unknown;
/** Lets a tool at the console find the scheduler. */
export declare function publish(scheduler: Scheduler): void;
