/**
 * How a scheduler reads its clock and sets its one timeout. The port and triage's loop each paste these in, since a
 * call would cost more than they do. Each passes the built-ins in variables of its own, which are found sooner.
 */
import type { Ticks } from "../../firmware/limits";
import type { Clock } from "./library";

/** @inline */
export function readTicks(clock: Clock, readDate: typeof getTime): Ticks {
  return (readDate() * 1e4 - clock.origin) | 0;
}

/** @inline */
export function callBack(
  clock: Clock,
  startTimeout: typeof setTimeout,
  callback: () => void,
  ms: number,
): void {
  clock.timeout = startTimeout(callback, ms);
}
