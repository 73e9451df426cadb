/**
 * Times the scheduler by the gaps between the steps of a long job: alone, around a periodic job that preempts it,
 * and around one that is dropped. Then times an idle board's timer, and a piece of ordinary code.
 */
import type { Options, Source } from "../../firmware/api";
import type { Dstar, Kit } from "./hil";

export function open(dstar: Dstar, options: Options, count: number, kit: Kit) {
  const { now, reset } = kit;
  const scheduler = dstar.create(options);
  const after = kit.timer();
  const samples = kit.list(5 * count);
  let taken = 0;
  /** Whether the gap that is in progress counts. */
  let isWanted = false;
  /** What the stopwatch shows for no time at all. */
  let blank = 0;
  let delay = 0;
  let summary = "";
  let source: Source | undefined;

  function timeCode(): void {
    samples[taken++] = kit.lap();
    if (taken < 5 * count) return after(1, timeCode);
    summary = kit.join(samples, 0, taken);
    kit.print("<<done>>");
  }

  function timeTimer(): void {
    const late = now() - blank - 1000 * delay;
    if (delay > 0) samples[taken++] = late;
    if (taken === 4 * count) return timeCode();
    // Delays that fall on every phase of a timer's tick.
    delay = 20 + ((taken * 7) % 10);
    reset();
    after(delay, timeTimer);
  }

  const idle = () => {};
  // With two steps it takes no short cut.
  const winner = scheduler.task({
    cost: 20,
    steps: 2,
    deadline: 60000,
    run: (step) => !(isWanted = step > 0),
  });
  // It has no slack, so it is too late by the time that the long job's step ends.
  const loser = scheduler.task({ cost: 1, deadline: 1, run: idle, onDrop: () => (isWanted = true) });
  // Never due, and too big to fit. While it is on standby, as in a lasting overload, a drop starts no review of the load.
  scheduler.every(scheduler.task({ cost: 1000, value: 0, run: idle }), 1000, 0, { first: 3600000 });

  function record(gap: number): void {
    samples[taken++] = gap - blank;
    if (taken % count > 0) return;
    if (source) scheduler.cancel(source);
    if (taken === 3 * count) {
      scheduler.stop();
      return after(20, timeTimer);
    }
    // Long enough for plain gaps to come between the others, however slow the board.
    source = scheduler.every(taken === count ? winner : loser, 20 + Math.floor(samples[count - 1] / 100));
  }

  function pause(gap: number): void {
    if (isWanted) record(gap);
    isWanted = taken < count;
    // The scheduler takes longer over a step that breaks its task's record, so the first sets one.
    while (now() < gap + (taken > 0 ? 500 : 5000));
  }

  function lap(): true {
    // Inline, Espruino would scan its code before reading the clock.
    /*@__NOINLINE__*/ pause(now());
    reset();
    return true;
  }
  const long = scheduler.task({ cost: 600000, steps: 100000, deadline: 1200000, run: lap });

  function begin(): void {
    reset();
    blank = now();
    scheduler.release(long);
  }
  return { start: () => after(20, begin), summary: () => summary };
}
