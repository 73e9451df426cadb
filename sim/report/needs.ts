/** What a job needs on a board. Every cause and cure is worked out from this. */
import { overheadsOf } from "../board-model";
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

/** `isWatched` is for a task whose every step an optional module looks at, as in virtual/espruino/overhead.ts. */
export function needsOf(work: Microseconds, steps: number, setting: Setting, isWatched = false): Needs {
  const { maxStep, timerLatency } = setting;
  const { overhead, releaseOverhead } = overheadsOf(setting);
  const busy =
    work + Math.round(1000 * (releaseOverhead + steps * (overhead + (isWatched ? releaseOverhead : 0))));
  const alone = busy + Math.round(1000 * timerLatency);
  return { busy, alone, behind: alone + Math.round(1000 * (maxStep + overhead)) };
}
