/** The date is Espruino's only clock, so time is steady only if every change of date is known. */
import type { Ticks } from "../../firmware/port";

/** @internal */
export interface DateChanges {
  /** How far setTime has moved the date, in seconds. */
  moved: number;
  /** A longer leap is taken for a change of date that went round setTime, as an SNTP client's does. */
  longestStall: Ticks;
}

const enum Stall {
  /** Five minutes: far less than the years by which a first SNTP answer leaps. */
  Followed = 3000000,
  /** 15 s, where every change must be guessed: in a test that mocks getTime, but not setTime. */
  Guessed = 150000,
}

/** Replaces the global setTime by one that keeps count. Call it once. */
export function followDate(): DateChanges {
  const setDate = typeof global === "object" && global.setTime;
  const changes: DateChanges = { moved: 0, longestStall: setDate ? Stall.Followed : Stall.Guessed };
  if (setDate) {
    global.setTime = (date) => {
      const before = getTime();
      setDate(date);
      changes.moved = getTime() - before + changes.moved;
    };
  }
  return changes;
}
