/**
 * The ESP8266 has tmr.now(), which is exact and wraps at 31 bits; so is node.uptime() on an ESP32's integer
 * build. Elsewhere node.uptime() is a single float, which never jumps but gets coarser for ever: 8 ms after
 * a day, 262 ms after a month. So it is the referee, and something finer supplies the detail.
 */
import { Limit } from "../../firmware/limits";

export type Microseconds = number;

/**
 * On a counter of 31 bits. 2^31 is added in two terms, because 32-bit integers cannot hold it.
 * @inline
 */
export function microsSince(earlier: Microseconds, later: Microseconds): Microseconds {
  return later < earlier ? later - earlier + 2147483647 + 1 : later - earlier;
}

/**
 * Returns a function that gives the time since its last call, up to about 33 minutes. `slept` is how long
 * the timer was set for, if it has just fired, and else 0.
 * @inline
 */
export function openClock(): (slept: Microseconds) => Microseconds {
  const read = tmr.now || node.uptime;
  // The time module is optional, and without it the application may have a global of that name.
  const [hasTime] = pcall(() => {
    time!.get();
  });
  let uptime = read();
  let lastStamp = 0;
  /** How far the sleeps that were counted have run ahead of a coarse uptime. */
  let ahead = 0;

  return (slept) => {
    let coarse = uptime;
    uptime = read();
    coarse = microsSince(coarse, uptime);
    if (coarse > Limit.Never) coarse = Limit.Never;
    if (tmr.now) return coarse;
    coarse = Math.floor(coarse);
    // At least one step of the float, and less than two.
    const grain = Math.floor(uptime / 8388608);
    if (hasTime) {
      const [seconds, micros] = time!.get();
      // This wraps in 32 bits, and the difference comes out right all the same.
      const fine = seconds * 1000000 + micros - lastStamp;
      lastStamp += fine;
      ahead = 0;
      // If the date was set, they disagree.
      if (fine >= 0 && Math.abs(fine - coarse) <= grain + 1000) return fine;
    }
    // The timer is the better clock once the float's step exceeds its tick.
    const counted = ahead;
    ahead = uptime % 16384 === 0 ? Math.min(Math.max(ahead - coarse + slept, 0), grain) : 0;
    return coarse + ahead - counted;
  };
}
