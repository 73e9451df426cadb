/** How long a task's steps last. */
import type { Milliseconds } from "../../../firmware/api";
import type { Plan } from "../plan";
import type { Library } from "./probe";

/** A job that goes on for this many steps is taken to be overrunning. */
const ENDLESS = 1000;

/** A cost that the scheduler has learned is not given here, since it came from these durations. */
export interface Budget {
  cost?: Milliseconds;
  spent: Milliseconds;
}

/** Given what the step's code took. */
export type Duration = (budget: Budget, step: number, more: boolean, metered: Milliseconds) => Milliseconds;

/**
 * Without a script, a job's cost is spread evenly over its steps. How many those are shows only at the
 * last, so the count comes from earlier jobs of the same cost, and for the first from the declaration.
 */
export function durationsOf(name: string, steps: number, maxStep: Milliseconds, plan: Plan): Duration {
  const scripted = plan.steps[name];
  let calls = 0;
  if (Array.isArray(scripted)) return () => scripted[calls++ % scripted.length] * plan.scale;

  const mostSteps: Record<number, number | undefined> = {};
  return ({ cost, spent }, step, more, metered) => {
    if (plan.metered || cost === undefined) return metered;
    if (!more && step >= (mostSteps[cost] ?? 0)) mostSteps[cost] = step + 1;
    const count = mostSteps[cost] ?? Math.max(steps, Math.ceil(cost / maxStep));
    // A job that asks for more with its whole cost spent is overrunning, so a little is kept for the last step.
    const left = more && step < ENDLESS ? cost - spent - 0.3 : cost - spent;
    return Math.max(metered, Math.min(left, !more && step + 1 === count ? cost : cost / count));
  };
}

/** For a board that has no probe: adds a script's time to each step of the tasks that it names. */
export function timeSteps(library: Library, steps: Plan["steps"], spend: (time: Milliseconds) => void): void {
  const { create } = library;
  library.create = (options) => {
    const scheduler = create(options);
    const { task } = scheduler;
    scheduler.task = (definition) => {
      const times = steps[definition.name || "task"];
      if (!Array.isArray(times)) return task(definition);
      let calls = 0;
      const run: typeof definition.run = (step, arg, slot, a, b, c) => {
        spend(times[calls++ % times.length]);
        return definition.run(step, arg, slot, a, b, c);
      };
      return task({ ...definition, run });
    };
    return scheduler;
  };
}
