/**
 * Locke's best effort: EDF that, at each release, drops jobs until the rest can all meet their deadlines.
 * Each victim has the lowest value per remaining time among the jobs up to the first late one.
 */
import { Code } from "../../firmware/codes";
import { createEdf } from "../../firmware/edf";
import type { Abandon } from "../../firmware/policy";
import type { JobRecord, Time } from "../../firmware/job";
import type { Pool } from "../../firmware/pool";
import type { Triage } from "../../firmware/triage";
import { createTreePlan } from "./plan";

/** One release may abandon several jobs, so `abandon` must not call back. No sum of values is at stake. */
export function createBestEffort(pool: Pool, abandon: Abandon, size: number): Triage {
  const edf = createEdf(pool);
  // Between calls it holds the waiting jobs only, since the running one need not be first among equals.
  const plan = createTreePlan(size, "deadline");

  function shed(now: Time, newcomer?: JobRecord): void {
    const running = pool.current;
    if (running) plan.insert(running);
    if (newcomer) plan.insert(newcomer);
    const victims: JobRecord[] = [];
    for (let late = plan.firstLate(now); late; late = plan.firstLate(now)) {
      const victim = late.latestStart < now ? late : plan.leastDense(late)!;
      plan.remove(victim);
      edf.withdraw(victim);
      victims.push(victim);
    }
    if (running && victims.includes(running)) edf.taskCompletion(now);
    if (newcomer && !victims.includes(newcomer)) edf.taskRelease(newcomer, now);
    if (pool.current) plan.remove(pool.current);
    for (const victim of victims) abandon(victim, victim === running ? Code.Overthrown : Code.Rejected, 0);
  }

  return {
    taskCompletion(now) {
      edf.taskCompletion(now);
      if (pool.current) plan.remove(pool.current);
    },

    taskRelease: (job, now) => shed(now, job),

    repair: shed,

    withdraw(job) {
      plan.remove(job);
      edf.withdraw(job);
    },
  };
}
