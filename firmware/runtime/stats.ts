/** Each task's counters, and the statistics that are read from them. A release is not counted, but derived. */
import type { Stats } from "../api";
import { Code, listNames } from "../codes";
import { IS_JS } from "../integers";
import { Limit } from "../limits";
import type { TaskRecord } from "../task";
import { maxStep, size } from "./settings";
import { jobs } from "./slots";
import { queue, skippedAhead } from "./sources";
import { tasks } from "./tasks";

/** Stops short of where a 32-bit sum would turn negative. */
function sum(a: number, b: number): number {
  return Math.min(a, Limit.Never - b) + b;
}

export function count(task: TaskRecord, code: Code, by: number): void {
  task.counts[code] = sum(task.counts[code], by);
}

/** @inline */
export function countCompleted(task: TaskRecord, worth: number): void {
  task.earned += worth;
  // JavaScript's numbers are wide enough for ever.
  if (IS_JS) {
    task.done++;
  } else {
    if (task.done < Limit.Never) task.done++;
    if (task.earned >= Limit.Carry) {
      task.earned -= Limit.Carry;
      count(task, Code.Carries, 1);
    }
  }
}

/** @inline */
function addValue(total: number, task: TaskRecord): number {
  return IS_JS
    ? total + task.earned / 10
    : // Dividing first makes a float. Where there are none, the value stops like a count.
      1 / 2 > 0
      ? total + (task.counts[Code.Carries] / 1) * (Limit.Carry / 10) + task.earned / 10
      : sum(total, Math.min(task.counts[Code.Carries], 20) * (Limit.Carry / 10) + task.earned / 10);
}

/**
 * For one task, or for all.
 * @inline
 */
export function readStats(only?: TaskRecord): Stats {
  const names = listNames() as "released"[];
  const chosen = only ? [only] : tasks;
  const stats = { dropped: 0, value: 0, longestStep: 0, longestJob: 0, maxStep: maxStep / 10 } as Stats;
  for (let code = Code.Discarded; code <= Code.LongSteps; code++) {
    let total = 0;
    for (let index = 1; index <= chosen.length; index++) {
      const task = chosen[index - 1];
      total = sum(total, code === Code.Completed ? task.done : task.counts[code]);
      if (code === Code.Completed) {
        stats.value = addValue(stats.value, task);
        stats.longestStep = Math.max(stats.longestStep, task.longestStep / 10);
        stats.longestJob = Math.max(stats.longestJob, stats.longestStep, task.longestJob / 10);
      }
    }
    stats[names[code - 1]] = total;
    if (code < Code.Completed) stats.dropped = sum(stats.dropped, total);
  }
  let live = 0;
  for (let slot = 1; slot <= size; slot++) {
    if (only ? jobs[slot].task === only : jobs[slot].task) live++;
  }
  stats.released = sum(stats.dropped + live, stats.completed);
  for (let source = queue.next; source; source = source.next) {
    if (!only || source.task === only) stats.skipped = -skippedAhead(source) + stats.skipped;
  }
  if (only) stats.cost = only.cost / 10;
  return stats;
}
