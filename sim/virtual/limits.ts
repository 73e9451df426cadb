import type { Tenths } from "../../firmware/api";

/** One of the scheduler's ticks in microseconds, and one of its tenths of a value in points. */
export const TENTH = 100;

/** Of a time in milliseconds, or of a value. */
export const tenths = (amount: number): Tenths => Math.round(amount * 10);

/** A run is kept in memory. Of printed lines and pin changes, only the latest are. */
export const LIMITS = { jobs: 2_000_000, steps: 10_000_000, extraSteps: 100_000, log: 100_000 };
