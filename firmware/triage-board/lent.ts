/**
 * What the runtime lends. The files of this folder are together the body of the module's `create`, in the way of
 * those in ../runtime.
 */
import type { Kernel } from "../kernel";
import type { Ticks } from "../limits";

declare const given: Kernel;
export declare const hasOverloadHook: unknown;
/** The same as the port's. The entry that includes these files defines them. */
export declare function readClock(): Ticks;
export declare function yieldTo(callback: () => void): void;
export declare function setTimer(delay: Ticks, callback: () => void): void;

export const kernel = given;
export const pool = kernel.pool;
export const queue = kernel.queue;
export const nextFree = kernel.nextFree;
export const overhead = kernel.overhead;
export const margin = kernel.margin;
export const lastReading = kernel.now;
export const longStep = kernel.longStep;
