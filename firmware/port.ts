import type { Edge } from "./api";
import type { Allocate } from "./integers";

/** Tenths of a millisecond. */
export type Ticks = number;

export const enum Limit {
  /** Later than any time, and where counts stop. It fits in 32 bits. */
  Never = 2000000000,
  /** 24 hours in milliseconds. Values share the limit. */
  Longest = 86400000,
  /** Six hours in ticks. The clock stays below it, so adding two whole days cannot overflow. */
  Wrap = 216000000,
  /** The most ticks that one reading of the clock adds: enough to pass every deadline. */
  Leap = 900000000,
  /** Half an hour in ticks: the longest sleep, since a 31-bit microsecond counter wraps soon after. */
  Sleep = 18000000,
  /** Two seconds in ticks: the least work between two of a port's pauses. */
  Feed = 20000,
}

/**
 * All that a scheduler needs from a board. Each scheduler has a port of its own.
 * @singleton
 */
export interface Port {
  /** The default for the `overhead` option. */
  dispatchTime: Ticks;
  /** The longest that the port itself holds up a `wake(0)`, once in Limit.Feed, to feed a watchdog. */
  pause: Ticks;
  allocate: Allocate;

  /**
   * Whole ticks since the last call, from 0 to Limit.Leap. Fractions carry over, and neither a counter's
   * wrap nor a change of the date shows. After `wake(Limit.Never)`, the next answer need not be right.
   */
  elapsed: () => Ticks;

  /**
   * Calls `callback` once, from the event loop, after about `delay`; this replaces any earlier request.
   * A call that comes early, or twice, does no harm; one that is lost does. The delay is one of:
   *
   * - 0: as soon as other callbacks have had their turn.
   * - Up to Limit.Sleep. Until then, `elapsed` is read only just before a `wake(0)`.
   * - Limit.Never, which only cancels. With no callback, the port is finished with and frees its timer.
   */
  wake: (delay: Ticks, callback?: () => void) => void;

  /** Calls `callback` from the event loop at each edge. Returns what `unlisten` takes, which is truthy. */
  listen: (pin: unknown, edge: Edge, callback: () => void) => unknown;

  /** Turns the pin's interrupt off. Edges that are already queued may still arrive. */
  unlisten: (listener: unknown) => void;

  /** Returns `callback(a, b, c)`. If that throws, keeps the error in `thrown` and returns this port. */
  attempt: <A, B, C>(callback: (a: A, b: B, c: C) => unknown, a: A, b?: B, c?: C) => unknown;
  thrown?: unknown;

  /** Shows the user an error from the named task. */
  log: (error: unknown, name: string) => void;

  /** Returns the exports of the optional module `dstar_<name>`. */
  load: (name: string) => unknown;
}
