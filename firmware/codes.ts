/** What can happen to a job or a task. The codes up to Carries also index a task's counters. */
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
  /** The value earned has passed Limit.Carry. */
  Carries,
  // In traces only.
  Start,
  End,
  Wait,
  Wake,
}

/** The name of each code up to LongSteps, at index code - 1. Espruino makes the list only while it needs it. */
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
    "completed",
    "released",
    "skipped",
    "storms",
    "longSteps",
  ];
}

export const NAMES = listNames();
