/** Measures a board's speed and margins. */
import { withCalibration } from "./profiles";
import { Rig, type SchedulerOrigin } from "./rig";
import type { Progress } from "./serial/files";
import type { Target } from "./serial/session";

const SAMPLES = 40;
/** Each series begins with some that pay for getting it going. */
const WARM_UP = 3;
/** With no overhead declared, the scheduler turns no period away. */
const OPTIONS = { capacity: 4, overhead: 0 };
/** In ms: the scripts' piece of ordinary code, at a speed of 1. */
const LAP = { espruino: 7.6, "nodemcu-esp8266": 7.19, "nodemcu-esp32": 6.86 };

export const MEASURED = ["overhead", "releaseOverhead", "dropOverhead", "timerLatency"] as const;
type Spreads = Record<(typeof MEASURED)[number], Spread>;

/** In milliseconds. */
export interface Spread {
  median: number;
  /** The 95th percentile, rounded up to 0.1: what goes into the profile. */
  high: number;
  worst: number;
}

export function toSpread(microseconds: number[]): Spread {
  const sorted = microseconds.map((time) => Math.max(Math.round(time), 0)).sort((a, b) => a - b);
  const percentile = (share: number) => sorted[Math.ceil(share * sorted.length) - 1];
  return {
    median: percentile(0.5) / 1000,
    high: Math.ceil(percentile(0.95) / 100) / 10,
    worst: percentile(1) / 1000,
  };
}

/** `samples` are the script's first four series, in microseconds. Each gap is counted less what the earlier series explain. */
export function toSpreads(samples: number[]): Spreads {
  const length = samples.length / MEASURED.length;
  const series = (index: number, explained = 0) =>
    toSpread(
      samples.slice(index * length + WARM_UP, (index + 1) * length).map((time) => time - 1000 * explained),
    );
  const overhead = series(0);
  // The gap around the winner holds its two steps, and the long job's next.
  const releaseOverhead = series(1, 3 * overhead.median);
  // The loser's turn runs no step, so the long job's next takes another callback.
  const dropOverhead = series(2, 2 * overhead.median + releaseOverhead.median);
  return { overhead, releaseOverhead, dropOverhead, timerLatency: series(3) };
}

export function calibrate(target: Target, progress: Progress, origin: SchedulerOrigin = {}) {
  return Rig.use(target, { ...origin, script: "calibrate", modules: [] }, progress, async (rig) => {
    const base = target.profile;
    progress.say(`Timing ${SAMPLES} each of steps, jobs, drops, timers and laps`);
    const count = WARM_UP + SAMPLES;
    await rig.open(OPTIONS, count);
    const samples = await rig.run(count * (100 + 30 * base.overhead));
    const spreads = toSpreads(samples.slice(0, MEASURED.length * count));
    const laps = samples.slice(MEASURED.length * count + WARM_UP);
    // A clock may be too coarse to see a lap, or stand still.
    const lap = laps.length > 0 ? toSpread(laps).median : 0;
    const speed = lap > 0 && { speed: Number((LAP[base.platform] / lap).toPrecision(3)) };
    const profile = withCalibration(
      { ...base, baudRate: target.baudRate },
      { ...Object.fromEntries(MEASURED.map((name) => [name, spreads[name].high])), ...speed },
      {
        date: new Date().toISOString(),
        interpreter: rig.session.description,
        virtual: target.binding !== undefined,
      },
    );
    return { profile, ...spreads };
  });
}
