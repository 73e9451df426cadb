/** `dstar_stats`: the statistics that are read from the tasks' counts. A release is not counted, but derived. */
import type { Stats } from "../api";
import { IS_JS } from "../language";
import { Limit, sum } from "../numbers";
import type { Time } from "../policies/policy";
import { TENTH } from "../port";
import { demandTask } from "../kernel/checks";
import { skip } from "../kernel/sources";
import type { Create, Job, Task } from "../kernel/records";

function toMilliseconds(time: Time): number {
  return (IS_JS ? Math.round(time / TENTH) : time) / 10;
}

/** For one task, or for all. */
export type ReadStats = (only?: Task) => Stats;

export const create: Create<ReadStats> = (kernel, services) => (only) => {
  if (only) demandTask(kernel, only);
  const stats = {
    completed: 0,
    dropped: 0,
    value: 0,
    longSteps: 0,
    longestStep: 0,
    longestJob: 0,
    maxStep: kernel.stepLength / 10,
  } as Stats;
  const rare = {
    infeasible: 1,
    discarded: 1,
    rejected: 1,
    overthrown: 1,
    missed: 1,
    full: 1,
    overrun: 1,
    error: 1,
    cancelled: 1,
    skipped: 0,
    storms: 0,
  };
  for (const name in rare) stats[name as "full"] = 0;
  services.tick();
  for (let task = only || kernel.ranking.next; task; task = only ? undefined : task.next) {
    for (let source = task.sibling; source; source = source.sibling) if (source.isStandby) skip(source);
    for (const name in rare) {
      const count = task.counts[name];
      if (count) {
        stats[name as "full"] = sum(stats[name as "full"], count);
        stats.dropped = sum(stats.dropped, count * rare[name as "full"]);
      }
    }
    stats.longSteps = sum(stats.longSteps, task.stepsTooLong);
    stats.completed = sum(stats.completed, task.done);
    if (IS_JS) stats.value += task.earned / 10;
    else stats.value = addValue(stats.value, task);
    stats.longestStep = Math.max(stats.longestStep, toMilliseconds(task.worstStep));
    stats.longestJob = Math.max(stats.longestJob, stats.longestStep, toMilliseconds(task.worstJob));
  }
  const lone = kernel.lone;
  let live = lone && (!only || lone.task === only) ? 1 : 0;
  for (let job: Job | undefined = kernel.older; job; job = job.older) {
    if (job.state > 0 && (!only || job.task === only)) live++;
  }
  stats.released = sum(stats.dropped + live, stats.completed);
  if (only) stats.cost = toMilliseconds(only.budget);
  return stats;
};

/** In Lua, dividing first makes a float. Where there are none, the value stops like a count. */
function addValue(total: number, task: Task): number {
  const carried = task.carried || 0;
  // The bundler would decide a test on constants for itself, as if every Lua had floats.
  if (1 / (carried + 2) > 0) return total + (carried / 1) * (Limit.Carry / 10) + task.earned / 10;
  return sum(
    total,
    Math.min(carried, Limit.Count / (Limit.Carry / 10)) * (Limit.Carry / 10) + task.earned / 10,
  );
}
