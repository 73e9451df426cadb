/** What monitor reports about a task. Times are milliseconds. */
import { LOSSES, type Counters } from "./reader";

export type TaskFigures = ReturnType<typeof toFigures>;

export interface Reading {
  counters: Counters;
  /** By the host's clock. */
  at: number;
}

export function toFigures({ counters, at }: Reading, before?: Reading) {
  const { name, released, completed, storms, longestJob, cost, learned, longestStep, maxStep } = counters;
  const losses = LOSSES.filter((reason) => counters[reason] > 0);
  const isComparable = before && released >= before.counters.released && at > before.at;
  const rate = isComparable ? (1000 * (released - before.counters.released)) / (at - before.at) : null;
  /** The declarations that the board has exceeded. */
  const disproved: ("cost" | "maxStep")[] = [];
  if (!learned && longestJob > cost) disproved.push("cost");
  if (longestStep > maxStep) disproved.push("maxStep");
  return {
    name,
    /** Jobs released a second, since the last refresh. Null at the first. */
    rate: rate && Math.round(rate * 10) / 10,
    released,
    completed,
    lost: losses.reduce((sum, reason) => sum + counters[reason], 0),
    /** The parts of `lost` that are not 0: drop reasons, and `skipped`. */
    why: Object.fromEntries(losses.map((reason) => [reason, counters[reason]])),
    /** Times that its pin was masked. How many edges that lost is not known. */
    storms,
    longestJob,
    cost,
    learned,
    longestStep,
    maxStep,
    disproved,
  };
}
