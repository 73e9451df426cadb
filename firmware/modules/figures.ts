/** `dstar_figures`: a release that brings its own cost, deadline or value. */
import { toTenths } from "../kernel/checks";
import type { Create, Origin, Task, Terms } from "../kernel/records";
import { setCost, toWindow } from "../kernel/terms";
import { quotient, share } from "../numbers";
import type { Time } from "../policies/policy";
import { TENTH } from "../port";

export type Figures = (
  task: Task,
  argument: unknown,
  cost?: number,
  deadline?: number,
  value?: number,
) => number | undefined;

const enum Releases {
  /** A second, in tenths. A longer time is an idle spell, or a leap of the clock. */
  LongestGap = 10000,
  /** With the choice and the drop that follow, one takes this many times as long as its call. */
  Whole = 3,
}

/** Moves a mean, in tenths, towards a time. */
function follow(mean: number, time: Time): number {
  return time < 0 || time > Releases.LongestGap * TENTH ? mean : quotient(7 * mean * TENTH + time, 8 * TENTH);
}

export const create: Create<Figures> = (kernel, services) => {
  // They are used before any hook can release again.
  const terms = {} as Terms & Origin;
  let lastAt: Time = 0;
  /** The mean time from one of these releases to the next, and the mean time of the call. */
  let gap: number = Releases.LongestGap;
  let took = 0;

  return (task, argument, cost, deadline, value) => {
    const length = services.enter();
    const now = kernel.now;
    terms.need = task.need;
    terms.budget = task.budget;
    terms.worth = task.worth;
    if (cost != null) setCost(kernel, terms, task, toTenths(cost, "cost", 1));
    terms.worth = toTenths(value, "value", 0, terms.worth);
    terms.task = task;
    terms.window = deadline == null ? task.window! : toWindow(deadline);
    if (kernel.isStopped) return;
    // No task learns what such a job takes. In overload it must allow for the releases that will come while it runs.
    const isWary = cost != null && now < kernel.waryUntil;
    if (isWary && terms.need < terms.window) {
      const more = share(quotient(terms.need, TENTH), Math.min(Releases.Whole * took, gap), gap + 1) * TENTH;
      terms.need = Math.min(terms.need + more, terms.window);
    }
    const handle = services.releaseJob(terms, terms, argument, now);
    if (isWary) {
      took = follow(took, services.tick() - now);
      gap = follow(gap, now - lastAt);
      lastAt = now;
    }
    return services.unbilled(length, handle);
  };
};
