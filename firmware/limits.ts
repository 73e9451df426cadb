import { IS_JS } from "./integers";

/** Tenths of a millisecond. */
export type Ticks = number;

export const enum Limit {
  /** Later than any time, and where counts stop. It fits in 32 bits. */
  Never = 2000000000,
  /** 24 hours in milliseconds. Values share the limit. */
  Longest = 86400000,
  /** Six hours in ticks. The clock is wound back by this, so that adding a day to it cannot overflow. */
  Wrap = 216000000,
  /** The latest that the clock reads, however long nothing has been due. */
  Idle = 800000000,
  /** Half an hour in ticks: the longest sleep, since a 31-bit microsecond counter wraps soon after. */
  Sleep = 18000000,
  /** Two seconds in ticks: the least work between two of a port's pauses. */
  Feed = 20000,
  /** Handles start again after this. Six hours add too few to pass 32 bits. */
  LastHandle = 1900000000,
  /** In Lua, a sum of values is kept below this many tenths. */
  Carry = 1000000000,
}

/**
 * Whether so much time between two readings may be a change of date: less than none, or over 2^19 ticks, which
 * is 52 s. Only Espruino's clock leaps forward.
 * @inline
 */
export function isLeap(passed: Ticks): unknown {
  return IS_JS ? passed >>> 19 : passed < 0;
}

/**
 * Whether a step took more than `limit`. One in which the date went back counts as longer.
 * @inline
 */
export function isLonger(ran: Ticks, limit: Ticks): boolean {
  return (IS_JS ? ran >>> 0 : ran) > limit;
}
