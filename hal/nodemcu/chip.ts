import type { Edge } from "../../firmware/api";
import { Limit, type Ticks } from "../../firmware/port";

export type Microseconds = number;

/** The most that one reading reports: a little over 33 minutes. */
export const enum Reading {
  Longest = 2000000000,
}

/**
 * Where the ESP8266 and the ESP32 differ.
 * @internal
 */
export interface Chip {
  /** Since the last call. `slept` is how long the timer was set for, if it has just fired, and else 0. */
  micros: (slept: Microseconds) => Microseconds;
  /** What to set the timer to, on the way to a wake-up that is `milliseconds` off. */
  interval: (milliseconds: number) => number;
  /** As gpio.trig takes it. With no edge, turns the interrupt off. */
  trigger: (edge?: Edge) => string | number | undefined;
  /** How long tmr.wdclr() may take. */
  feedTime: Ticks;
}

/** The distance between two readings of a counter that may have wrapped at 31 bits. */
export function distance(from: number, to: number): Microseconds {
  // Two terms, because 32-bit integers cannot hold 2^31.
  return Math.floor(Math.min(to < from ? to - from + Limit.Never + 1 : to - from, Reading.Longest));
}
