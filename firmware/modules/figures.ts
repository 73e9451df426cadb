/** `dstar_figures`: a release that brings its own cost, deadline or value. */
import { toTenths } from "../kernel/checks";
import type { Create, Origin, Task, Terms } from "../kernel/records";
import { setCost, toWindow } from "../kernel/terms";

export type Figures = (
  task: Task,
  argument: unknown,
  cost?: number,
  deadline?: number,
  value?: number,
) => number | undefined;

export const create: Create<Figures> = (kernel, services) => {
  // They are used before any hook can release again.
  const terms = {} as Terms & Origin;
  return (task, argument, cost, deadline, value) => {
    const length = services.enter();
    terms.need = task.need;
    terms.budget = task.budget;
    terms.worth = task.worth;
    if (cost != null) setCost(kernel, terms, task, toTenths(cost, "cost", 1));
    terms.worth = toTenths(value, "value", 0, terms.worth);
    terms.task = task;
    terms.window = deadline == null ? task.window! : toWindow(deadline);
    if (!kernel.isStopped)
      return services.unbilled(length, services.releaseJob(terms, terms, argument, kernel.now));
  };
};
