/**
 * What the runtime lends. The files of this folder are together the body of the module's `create`, in the way of
 * those in ../runtime.
 */
import type { Kernel } from "../kernel";
import type { Ticks } from "../limits";

declare const given: Kernel;
/** The port's `readClock`. */
declare const readTime: () => Ticks;

export const kernel = given;
export const pool = kernel.pool;
export const queue = kernel.queue;
export const nextFree = kernel.nextFree;
export const overhead = kernel.overhead;
export const margin = kernel.margin;
export const readClock = readTime;
export const setTimer = kernel.setTimer;
export const lastReading = kernel.now;
export const yieldTo = kernel.yieldTo;
export const longStep = kernel.longStep;
