/** Makes a task's steps take time. dstar_durations.lua is its twin. */
import type { Plan } from "../plan";

/** In ms: the least that a step takes, where neither a cost nor a script says more. */
export const UNKNOWN_STEP = 1;

/** A job that goes on for this many steps is taken to be overrunning. */
const ENDLESS = 1000;

/** In ms. A cost that the scheduler has learned is not given here, since it came from these durations. */
export interface Budget {
  cost?: number;
  spent: number;
}

export type Duration = (budget: Budget, step: number, more: boolean) => number;

/**
 * Without a script, a job's cost is spread evenly over its steps. How many those are shows only at the
 * last, so the count comes from earlier jobs of the same cost, and for the first from the declaration.
 */
export function durationsOf(name: string, steps: number, maxStep: number, plan: Plan): Duration {
  const scripted = Object.hasOwn(plan.steps, name) ? plan.steps[name] : undefined;
  const mostSteps = new Map<number, number>();
  let calls = 0;
  return ({ cost, spent }, step, more) => {
    if (scripted) return scripted[calls++ % scripted.length] * plan.scale;
    if (plan.metered) return 0;
    if (cost === undefined) return UNKNOWN_STEP * plan.scale;
    if (!more && step >= (mostSteps.get(cost) ?? 0)) mostSteps.set(cost, step + 1);
    const count = mostSteps.get(cost) ?? Math.max(steps, Math.ceil(cost / maxStep));
    // A job that asks for more with its whole cost spent is overrunning, so a little is kept for the last step.
    const left = more && step < ENDLESS ? Math.max(cost - spent - 0.3, 0) : cost - spent;
    return Math.min(left, !more && step + 1 === count ? cost : cost / count);
  };
}
