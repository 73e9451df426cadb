/**
 * What the runtime lends. The files of this folder are together the body of the module's `create`, in the way of
 * those in ../runtime.
 */
import type { Kernel } from "../kernel";

/** The argument of `create`. */
declare const given: Kernel;

export const kernel = given;
export const pool = kernel.pool;
export const queue = kernel.queue;
export const nextFree = kernel.nextFree;
export const overhead = kernel.overhead;
export const margin = kernel.margin;
export const readClock = kernel.readClock;
export const setTimer = kernel.setTimer;
export const lastReading = kernel.now;
export const yieldTo = kernel.yieldTo;
export const longStep = kernel.longStep;
