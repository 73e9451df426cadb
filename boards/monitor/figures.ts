/** What monitor reports about a task. Times are milliseconds. */
import { LOSSES, type Counters } from "./reader";

export interface TaskFigures {
  name: string;
  /** Jobs released a second, since the last refresh. Null at the first. */
  rate: number | null;
  released: number;
  completed: number;
  lost: number;
  /** The parts of `lost` that are not 0: drop reasons, and `skipped`. */
  why: Record<string, number>;
  /** Times that its pin was masked. How many edges that lost is not known. */
  storms: number;
  longestJob: number;
  cost: number;
  learned: boolean;
  longestStep: number;
  maxStep: number;
  /** The declarations that the board has exceeded. */
  disproved: ("cost" | "maxStep")[];
}

export interface Reading {
  counters: Counters;
  /** By the host's clock. */
  at: number;
}

export function toFigures({ counters, at }: Reading, before?: Reading): TaskFigures {
  const { name, released, completed, storms, longestJob, cost, learned, longestStep, maxStep } = counters;
  const losses = LOSSES.filter((reason) => counters[reason] > 0);
  const isComparable = before && released >= before.counters.released && at > before.at;
  const rate = isComparable ? (1000 * (released - before.counters.released)) / (at - before.at) : null;
  const disproved: TaskFigures["disproved"] = [];
  if (!learned && longestJob > cost) disproved.push("cost");
  if (longestStep > maxStep) disproved.push("maxStep");
  return {
    name,
    rate: rate && Math.round(rate * 10) / 10,
    released,
    completed,
    lost: losses.reduce((sum, reason) => sum + counters[reason], 0),
    why: Object.fromEntries(losses.map((reason) => [reason, counters[reason]])),
    storms,
    longestJob,
    cost,
    learned,
    longestStep,
    maxStep,
    disproved,
  };
}
