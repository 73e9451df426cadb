/** Tells steady growth in a board's memory from its ups and downs. NodeMCU's virtual board runs this as Lua. */
import type { Microseconds } from "../model";
import type { Memory } from "../report/facts";

export interface Sample {
  at: Microseconds;
  used: number;
}

/**
 * If the low-water mark rose in each of the last three quarters, and by `least` in all: how fast, and when it
 * will have taken the `free` memory that the last sample left.
 */
export function growthOf(samples: Sample[], least: number, free: number): Memory["growth"] {
  if (samples.length === 0) return undefined;
  const [first, last] = [samples[0].at, samples[samples.length - 1].at];
  const marks = [1, 2, 3, 4].map((quarter) =>
    samples
      .filter(({ at }) => 4 * (at - first) >= quarter * (last - first))
      .reduce((lowest, sample) => (sample.used < lowest.used ? sample : lowest)),
  );
  const rise = marks[3].used - marks[0].used;
  // Sparse samples of a sawtooth can rise too, but not above its early peaks.
  const isNew = samples.every(({ at, used }) => 4 * (at - first) > last - first || used < marks[2].used);
  if (!isNew || rise < least || [1, 2, 3].some((index) => marks[index].used <= marks[index - 1].used))
    return undefined;
  const rate = rise / (marks[3].at - marks[0].at);
  return { perSecond: rate * 1e6, fullAt: last + free / rate };
}
