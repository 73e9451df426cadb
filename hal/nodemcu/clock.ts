/** One clock for all schedulers. It wraps, so that a day can be added to any reading within 32 bits. */
import type { Time } from "../../firmware/policies/policy";
import { microsSince, openCounter, type Microseconds } from "./counter";

/** Six hours. */
export const WRAP = 216000000;

const enum Counter {
  /** Microseconds that a single float divides exactly. */
  Exact = 8000000,
}

let readCounter: () => Microseconds;
/** The clock read `baseTime` when the counter read `baseCount`. */
let baseCount: Microseconds;
let baseTime: Time = 0;

export function openClock(): () => Time {
  if (!readCounter) {
    readCounter = tmr.now || openCounter();
    baseCount = readCounter();
  }
  return clock;
}

function clock(): Time {
  const count = readCounter();
  let micros = count - baseCount;
  if (micros < 0 || micros > Counter.Exact) {
    micros = microsSince(baseCount, count);
    // A single float may round this up by a few tenths. What is left over carries.
    const tenths = Math.floor(micros / 100) - 4;
    micros -= tenths * 100;
    baseTime = (baseTime + tenths) % WRAP;
    baseCount = count - micros;
  }
  return (baseTime + Math.floor(micros / 100)) % WRAP;
}
