/** Measures a board's margins. */
import type { BoardProfile } from "./profiles";
import { Rig, type SchedulerOrigin } from "./rig";
import type { Progress } from "./serial/files";
import type { Target } from "./serial/session";

const SAMPLES = 40;
const BATCH = 8;

/** In milliseconds. */
export interface Spread {
  median: number;
  /** The 95th percentile, rounded up to 0.1: what goes into the profile. */
  high: number;
  worst: number;
}

export interface Calibration {
  profile: BoardProfile;
  overhead: Spread;
  timerLatency: Spread;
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

export function calibrate(
  target: Target,
  progress: Progress,
  origin: SchedulerOrigin = {},
): Promise<Calibration> {
  return Rig.use(target, { ...origin, script: "calibrate", modules: [] }, progress, async (rig) => {
    const base = target.profile;
    progress.say(`Timing ${SAMPLES} batches of ${BATCH} empty jobs, and ${SAMPLES} timers`);
    await rig.open({ capacity: BATCH }, SAMPLES);
    const samples = await rig.run(SAMPLES * (50 + 2 * (BATCH + 1) * base.overhead));
    const overhead = toSpread(samples.slice(0, SAMPLES).map((batch) => batch / BATCH));
    const timerLatency = toSpread(samples.slice(SAMPLES));
    const profile: BoardProfile = {
      ...base,
      baudRate: target.baudRate,
      overhead: overhead.high,
      timerLatency: timerLatency.high,
      basis: { ...base.basis, overhead: "measured", timerLatency: "measured" },
      calibration: {
        date: new Date().toISOString(),
        interpreter: rig.session.description,
        virtual: target.binding !== undefined,
      },
    };
    return { profile, overhead, timerLatency };
  });
}
