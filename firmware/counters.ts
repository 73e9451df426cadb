/** Each task's counters, and the statistics that are read from them. */
import type { Stats } from "./api";
import { Code, NAMES } from "./codes";
import type { Ints } from "./integers";
import { Limit } from "./port";
import type { TaskRecord } from "./state";

/** ValueLow carries into ValueHigh at this many tenths. */
export const enum Carry {
  Tenths = 1000000000,
  Whole = 100000000,
}

/** Stops at the highest 32-bit integer, where a plain sum would turn negative. */
export function add(a: number, b: number): number {
  return a < Limit.Never - b ? a + b : Limit.Never;
}

/** @inline */
export function count(counts: Ints, code: Code): void {
  if (counts[code] < Limit.Never) counts[code]++;
}

/** Sums the list from `task` on, or `only` that one of it. */
export function readStats(first: TaskRecord | undefined, only?: unknown): Stats {
  const stats = { dropped: 0 } as Stats;
  let low = 0;
  let high = 0;
  for (let code = Code.Discarded; code <= Code.LongestJob; code++) {
    let total = 0;
    for (let task = first; task; task = task.nextTask) {
      if (!only || task === only) {
        const counts = task.counts;
        total = code < Code.MostSteps ? add(total, counts[code]) : Math.max(total, counts[code]);
        if (code === Code.Completed) {
          low += counts[Code.ValueLow];
          high += counts[Code.ValueHigh] + (low < Carry.Tenths ? 0 : 1);
          low %= Carry.Tenths;
        }
      }
    }
    if (code < Code.Completed) stats.dropped = add(stats.dropped, total);
    stats[NAMES[code - 1]] = code < Code.LongestStep ? total : total / 10;
  }
  // Dividing first makes a float where there are floats. Where there are none, the value stops like a count.
  stats.value = high > 20 && 1 / 2 === 0 ? Limit.Never : (high / 1) * Carry.Whole + low / 10;
  return stats;
}
