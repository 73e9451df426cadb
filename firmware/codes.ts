import type { Stats } from "./api";

/** What can happen to a job or a task. Each code also indexes that task's counters. */
export const enum Code {
  // Discarded to Full are the signs of overload.
  Discarded = 1,
  Rejected,
  Overthrown,
  Missed,
  Full,
  Infeasible,
  Overrun,
  Error,
  Cancelled,
  Completed,
  Released,
  Skipped,
  Storms,
  LongSteps,
  // These two are maxima.
  LongestStep,
  LongestJob,
  // The value earned, in two parts so that neither outgrows 32 bits.
  ValueLow,
  ValueHigh,
  // In traces only.
  Start,
  End,
}

/** The name of each code up to LongestJob, at index code - 1. */
export const NAMES: (keyof Stats)[] = [
  "discarded",
  "rejected",
  "overthrown",
  "missed",
  "full",
  "infeasible",
  "overrun",
  "error",
  "cancelled",
  "completed",
  "released",
  "skipped",
  "storms",
  "longSteps",
  "longestStep",
  "longestJob",
];
