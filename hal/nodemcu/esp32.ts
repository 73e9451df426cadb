/**
 * node.uptime() never jumps, but as a single float it gets coarser for ever: 8 ms after a day, 262 ms after
 * a month. So it is the referee, and something finer supplies the detail wherever the two agree.
 */
import { distance, type Chip } from "./chip";

export function openEsp32(): Chip {
  let [uptime] = node.uptime();
  let lastSeconds = 0;
  let lastMicros = 0;
  /** How far the sleeps that were counted have run ahead of a coarse uptime. */
  let ahead = 0;

  return {
    micros: (slept) => {
      const before = uptime;
      [uptime] = node.uptime();
      const coarse = distance(before, uptime);
      // At least one step of the float, and less than two.
      const grain = Math.floor(uptime / 8388608);
      if (time) {
        const [seconds, micros] = time.get();
        const fine =
          Math.abs(seconds - lastSeconds) < 2000
            ? (seconds - lastSeconds) * 1000000 + micros - lastMicros
            : -1;
        lastSeconds = seconds;
        lastMicros = micros;
        ahead = 0;
        if (fine >= 0 && Math.abs(fine - coarse) <= grain + 1000) return fine;
      }
      // The timer is the better clock once the float's step exceeds its tick.
      const counted = ahead;
      ahead = uptime % 16384 === 0 ? Math.min(Math.max(ahead - coarse + slept, 0), grain) : 0;
      return Math.max(coarse + ahead - counted, 0);
    },

    // The timer counts ticks of 10 ms, and asserts on less than one. A full queue loses an expiry, and
    // the next comes an interval later: going half way at a time makes that one the wake-up itself.
    interval: (milliseconds) => 10 * Math.max(Math.floor(milliseconds / (milliseconds > 250 ? 20 : 10)), 1),

    trigger: (edge) =>
      edge && (edge === "rising" ? gpio.INTR_UP : edge === "falling" ? gpio.INTR_DOWN : gpio.INTR_UP_DOWN),

    feedTime: 100,
  };
}
