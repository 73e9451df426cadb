/** The statistics that are read from the tasks' counters. A release is not counted, but derived. */
import type { Stats } from "../api";
import { Code, listNames, NAMES } from "../codes";
import { sum } from "../counts";
import { IS_JS } from "../integers";
import { periodsAhead } from "../kernel";
import { Limit } from "../limits";
import type { TaskRecord } from "../task";
import { now } from "./clock";
import { maxStep, size } from "./settings";
import { jobIn, jobs } from "./slots";
import { queue } from "./sources";
import { tasks } from "./tasks";

/** @inline */
function addValueInLua(total: number, task: TaskRecord): number {
  // Dividing first makes a float. Where there are none, the value stops like a count.
  // eslint-disable-next-line no-constant-condition
  return 1 / 2 > 0
    ? total + (task.counts[Code.Carries] / 1) * (Limit.Carry / 10) + task.earned / 10
    : sum(total, Math.min(task.counts[Code.Carries], 20) * (Limit.Carry / 10) + task.earned / 10);
}

/**
 * For one task, or for all.
 * @inline
 */
export function readStats(only?: TaskRecord): Stats {
  const names = (IS_JS ? listNames() : NAMES) as "released"[];
  const stats = { dropped: 0, value: 0, longestStep: 0, longestJob: 0, maxStep: maxStep / 10 } as Stats;
  const chosen = only ? [only] : tasks;
  for (let code = Code.Discarded; code <= Code.Released; code++) stats[names[code - 1]] = 0;
  for (let index = 1; index <= chosen.length; index++) {
    const task = chosen[index - 1];
    const { counts } = task;
    for (let code = Code.Discarded; code <= Code.LongSteps; code++) {
      if (counts[code] !== 0) {
        stats[names[code - 1]] = sum(stats[names[code - 1]], counts[code]);
        if (code <= Code.Cancelled) stats.dropped = sum(stats.dropped, counts[code]);
      }
    }
    stats.completed = sum(stats.completed, task.done);
    if (IS_JS) stats.value += (task.done * task.worth + task.earned) / 10;
    else stats.value = addValueInLua(stats.value, task);
    stats.longestStep = Math.max(stats.longestStep, task.longestStep / 10);
    stats.longestJob = Math.max(stats.longestJob, stats.longestStep, task.longestJob / 10);
  }
  let live = 0;
  for (let slot = 1; slot <= size; slot++) {
    if (jobIn(slot) && (!only || jobs[slot].task === only)) live++;
  }
  stats.released = sum(stats.dropped + live, stats.completed);
  for (let source = queue.next; source.next; source = source.next) {
    if (!only || source.task === only) stats.skipped -= periodsAhead(source, now);
  }
  if (only) stats.cost = only.cost / 10;
  return stats;
}
