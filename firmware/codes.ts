/** What can happen to a job or a task. The codes up to LongSteps also index a task's counters. */
export const enum Code {
  /** The value earned has passed Limit.Carry. */
  Carries,
  // Discarded to Full are the signs of overload.
  Discarded,
  Rejected,
  Overthrown,
  Missed,
  Full,
  Infeasible,
  Overrun,
  Error,
  Cancelled,
  Skipped,
  Storms,
  LongSteps,
  Completed,
  Released,
  // In traces only.
  Start,
  End,
  Wait,
  Wake,
}

/** The name of each code from 1 to Released, at index code - 1. Espruino makes the list only while it needs it. */
export function listNames(): string[] {
  return [
    "discarded",
    "rejected",
    "overthrown",
    "missed",
    "full",
    "infeasible",
    "overrun",
    "error",
    "cancelled",
    "skipped",
    "storms",
    "longSteps",
    "completed",
    "released",
  ];
}

export const NAMES = listNames();
