/**
 * The ESP8266 has tmr.now(), which is exact and wraps at 31 bits; so is node.uptime() on an ESP32's integer
 * build. Elsewhere node.uptime() is a single float, which never jumps but gets coarser for ever: 8 ms after
 * a day, 262 ms after a month. So it is the referee, and something finer supplies the detail.
 */
import { Limit } from "../../firmware/numbers";

export type Microseconds = number;

/** On a counter of 31 bits. 2^31 is added in two terms, because 32-bit integers cannot hold it. */
export function microsSince(earlier: Microseconds, later: Microseconds): Microseconds {
  return later < earlier ? later - earlier + 2147483647 + 1 : later - earlier;
}

/** How long the timer was set for, if it has fired since the last reading. */
let slept: Microseconds = 0;
/** Since the watchdog was last known to be fed. */
let unfed: Microseconds = 0;

/** No callback was wanted, at some time since the last reading. */
let hasRested = true;

export function noteRest(): void {
  hasRested = true;
}

export function noteSleep(length: Microseconds): void {
  slept = length;
}

/** The ESP32's task queue never rests while work is posted, and its watchdog allows five seconds. */
export function feedWatchdog(): void {
  if (unfed > 2000000) {
    unfed = 0;
    tmr.wdclr();
  }
}

/** For the ESP32: returns a function like tmr.now. */
export function openCounter(): () => Microseconds {
  // The time module is optional, and without it the application may have a global of that name.
  const [hasTime] = pcall(() => {
    time!.get();
  });
  let uptime = node.uptime();
  let lastStamp = 0;
  let count = 0;
  /** How far the sleeps that were counted have run ahead of a coarse uptime. */
  let ahead = 0;

  return () => {
    let passed = uptime;
    uptime = node.uptime();
    passed = Math.floor(Math.min(microsSince(passed, uptime), Limit.Count));
    // At least one step of the float, and less than two.
    const grain = Math.floor(uptime / 8388608);
    let fine = -1;
    if (hasTime) {
      const [seconds, micros] = time!.get();
      // This wraps in 32 bits, and the difference comes out right all the same.
      fine = seconds * 1000000 + micros - lastStamp;
      lastStamp += fine;
      ahead = 0;
    }
    // If the date was set, they disagree.
    if (fine >= 0 && Math.abs(fine - passed) <= grain + 1000) {
      passed = fine;
    } else {
      // The timer is the better clock once the float's step exceeds its tick.
      const counted = ahead;
      ahead = uptime % 16384 === 0 ? Math.min(Math.max(ahead - passed + slept, 0), grain) : 0;
      passed += ahead - counted;
    }
    slept = 0;
    // Being idle is no rest if the next edge was already queued, so only a real gap counts as one.
    unfed = hasRested && passed > 20000 ? 0 : Math.min(unfed + passed, 100000000);
    hasRested = false;
    count = passed > 2147483647 - count ? count - 2147483647 - 1 + passed : count + passed;
    return count;
  };
}
