/**
 * Locke's best effort: EDF that, at each release, drops jobs until the rest can all meet their deadlines.
 * Each victim has the lowest value per remaining time among the jobs up to the first late one.
 */
import { Code } from "../../firmware/codes";
import { createEdf } from "../../firmware/edf";
import type { Abandon, Policy } from "../../firmware/policy";
import type { JobRecord } from "../../firmware/job";
import type { Pool } from "../../firmware/pool";
import { createTreePlan } from "./plan";

/** One release may abandon several jobs, so `abandon` must not call back. No sum of values is at stake. */
export function createBestEffort(pool: Pool, abandon: Abandon, size: number): Policy {
  const edf = createEdf(pool);
  const plan = createTreePlan(size, "deadline");

  return {
    taskCompletion(now) {
      edf.taskCompletion(now);
      if (pool.current) plan.remove(pool.current);
    },

    taskRelease(job, now) {
      const running = pool.current;
      if (running) plan.insert(running);
      plan.insert(job);
      const victims: JobRecord[] = [];
      for (let late = plan.firstLate(now); late; late = plan.firstLate(now)) {
        const victim = plan.leastDense(late)!;
        plan.remove(victim);
        edf.withdraw(victim);
        victims.push(victim);
      }
      if (running && victims.includes(running)) edf.taskCompletion(now);
      if (!victims.includes(job)) edf.taskRelease(job, now);
      if (pool.current) plan.remove(pool.current);
      for (const victim of victims) abandon(victim, victim === running ? Code.Overthrown : Code.Rejected, 0);
    },

    withdraw(job) {
      plan.remove(job);
      edf.withdraw(job);
    },
  };
}
