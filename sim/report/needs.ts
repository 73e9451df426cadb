/** What a job needs on a board. Every cause and cure is worked out from this. */
import { CRITICAL_RELEASES, overheadsOf, WAIT_RELEASES } from "../board-model";
import type { Microseconds } from "../model";
import type { Setting } from "./facts";

export interface Needs {
  /** The processor's time for the job, with the scheduler's. */
  busy: Microseconds;
  /** The shortest deadline that it meets on an idle board. */
  alone: Microseconds;
  /** The shortest deadline that it meets behind another job's step. */
  behind: Microseconds;
}

/** The kinds of task that virtual/espruino/overhead.ts charges more. */
export interface Kind {
  isCritical?: boolean;
  /** It learns its cost, or waits. */
  isWatched?: boolean;
  /** How many times a job waits. */
  waits?: number;
  /** Some task is critical. */
  hasBand?: boolean;
}

export function needsOf(work: Microseconds, steps: number, setting: Setting, kind: Kind = {}): Needs {
  const { maxStep, timerLatency } = setting;
  const { overhead, releaseOverhead } = overheadsOf(setting);
  const band = kind.hasBand && !kind.isCritical ? 1 : 0;
  const releases =
    (kind.isCritical ? CRITICAL_RELEASES : 1 + band) +
    (kind.isWatched ? steps : 0) +
    2 * (kind.waits ?? 0) * (WAIT_RELEASES + band);
  const busy = work + Math.round(1000 * (releases * releaseOverhead + steps * overhead));
  const alone = busy + Math.round(1000 * timerLatency);
  return { busy, alone, behind: alone + Math.round(1000 * (maxStep + overhead)) };
}
