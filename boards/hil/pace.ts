/** How long things take on a board while it runs scripts/hil.ts. */
import { overheadsOf, type BoardModel, type Overheads } from "../../sim/board-model";
import type { Job, Microseconds } from "../../sim/model";

/** `slowdown` is the script's and the scheduler's time together, as a multiple of the scheduler's. */
export type Pace = BoardModel & Overheads & { slowdown: number };

/**
 * What the script adds, as multiples of a step's overhead, which scales with the interpreter's speed. Each job
 * comes from the script's own timer, with terms that the scheduler must check. Steps and drops go on record.
 */
const EXTRA = { step: 0.5, release: 6, drop: 3 };

export function paceOf(board: BoardModel): Pace {
  const { overhead, releaseOverhead, dropOverhead } = overheadsOf(board);
  const inTenths = (time: number) => Math.round(10 * time) / 10;
  return {
    ...board,
    slowdown: 1 + ((EXTRA.step + EXTRA.release) * overhead) / (overhead + releaseOverhead || 1),
    overhead: inTenths(overhead + EXTRA.step * overhead),
    releaseOverhead: inTenths(releaseOverhead + EXTRA.release * overhead),
    dropOverhead: inTenths(dropOverhead + EXTRA.drop * overhead),
  };
}

/** A job's cost, with the overhead of its steps. A critical one may have to drop another for its place. */
export function reserveFor(cost: Microseconds, pace: Pace, isCritical = false): Microseconds {
  const steps = Math.ceil(cost / (1000 * pace.maxStep));
  return cost + 1000 * (steps * pace.overhead + (isCritical ? pace.dropOverhead : 0));
}

/** How long the board can take to notice that something is due. */
export function marginOf({ maxStep, overhead, dropOverhead, timerLatency }: Pace): Microseconds {
  return 1000 * (maxStep + overhead + dropOverhead + timerLatency);
}

/** When each job has been released, on a board that does nothing else. Jobs that come together wait in line. */
export function releaseTimes(jobs: Job[], { releaseOverhead }: Pace): Microseconds[] {
  let busyUntil = 0;
  return jobs.map(
    ({ release }) => (busyUntil = Math.max(busyUntil, release) + Math.round(1000 * releaseOverhead)),
  );
}

/** How much later than that a release may be. */
export const longestLagOf = (pace: Pace): Microseconds => 2 * marginOf(pace);
