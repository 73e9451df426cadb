/**
 * Locke's best effort: EDF that, at each release, drops jobs until the rest can all meet their deadlines.
 * Each victim has the lowest value per remaining time among the jobs up to the first late one.
 */
import { edf } from "../../firmware/policies/edf";
import type { Contender, Policy, Pool } from "../../firmware/policies/policy";
import { createPlan } from "./plan";

/** One release may give up several jobs, so `giveUp` must not call back. */
export function createBestEffort(size: number): Policy {
  // Between calls it holds the waiting jobs only, since the running one's `need` changes.
  const plan = createPlan(size);

  function shed(pool: Pool, newcomer?: Contender): void {
    const running = pool.current;
    if (running) plan.insert(running);
    if (newcomer) plan.insert(newcomer);
    const victims: Contender[] = [];
    for (let late = plan.firstLate(pool.now); late; late = plan.firstLate(pool.now)) {
      const victim = late.due - late.need < pool.now ? late : plan.leastDense(late)!;
      plan.remove(victim);
      if (victim !== running && victim !== newcomer) edf.withdraw(pool, victim);
      victims.push(victim);
    }
    if (running && victims.includes(running)) edf.taskCompletion(pool, running);
    if (newcomer && !victims.includes(newcomer)) edf.taskRelease(pool, newcomer);
    if (pool.current) plan.remove(pool.current);
    for (const victim of victims) pool.giveUp(victim, victim === running ? "overthrown" : "rejected");
  }

  return {
    taskCompletion(pool, job) {
      edf.taskCompletion(pool, job);
      if (pool.current) plan.remove(pool.current);
    },

    taskRelease: shed,

    // Critical work may have taken time that the plan counted on.
    timerInterrupt: (pool) => shed(pool),

    withdraw(pool, job) {
      plan.remove(job);
      edf.withdraw(pool, job);
    },
  };
}
