/** `dstar_timers`: `after` and `setPeriod`. */
import { demandTask, refuse, toTenths } from "../kernel/checks";
import { closeSource, openSource, schedule, skip, startPeriods } from "../kernel/sources";
import type { Create, Source, Task } from "../kernel/records";
import { unlink } from "../list";
import { GRAIN, TENTH } from "../port";

export interface Timers {
  startAfter: (task: Task, delay: number, argument: unknown) => Source | undefined;
  changePeriod: (source: Source | undefined, period: number) => boolean;
}

export const create: Create<Timers> = (kernel, services) => {
  function fire(source: Source): void {
    const task = source.task;
    closeSource(source);
    services.releaseJob(source, task, source.argument, source.due);
  }

  return {
    startAfter: (task, delay, argument) => {
      demandTask(kernel, task, true);
      // At least a tenth away, so that an onDrop which asks again cannot hold up a turn.
      const tenths = Math.max(toTenths(delay, "delay", 0), 1);
      if (kernel.isStopped) return;
      const source = openSource(task, argument);
      source.fire = fire;
      source.due = kernel.now + tenths * TENTH - GRAIN;
      schedule(task.queue, source);
      return source;
    },

    changePeriod: (source, milliseconds) => {
      const period = toTenths(milliseconds, "period", 1) * TENTH;
      if (source == null) return false;
      if (!(typeof source === "object" && (source.period || 0) > 0)) refuse("source", "from every()");
      let open = source.task.sibling;
      while (open && open !== source) open = open.sibling;
      if (!open || source.task.kernel !== kernel) return false;

      if (source.isStandby) skip(source);
      else unlink(source.task.queue, source);
      const hasBegun = source.turns! > 0;
      let due = source.due + GRAIN;
      // A first delay stays, and so does a period that is already due. One that would now be in the past comes at once.
      if (hasBegun && due > kernel.now) due = Math.max(due - source.period + period, kernel.now);
      startPeriods(source, period, due);
      // One with `times` must count each release.
      if (source.fire !== services.releasePeriod) source.leeway = undefined;
      if (hasBegun) {
        source.origin! -= period;
        source.turns = 1;
      }
      source.isStandby = false;
      schedule(source.task.queue, source);
      return true;
    },
  };
};
