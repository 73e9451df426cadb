/** `dstar_idle`: `idleFor`. */
import { startInterval } from "../device";
import { State, type Create, type Job, type Source } from "../kernel/records";
import { IS_JS } from "../language";
import { GRAIN, NEVER, TENTH } from "../port";

export type Idle = () => number | undefined;

export const create: Create<Idle> = (kernel, services) => {
  let endAlarm: (() => void) | undefined;

  /** A light sleep stops the timers but not the clock, so the scheduler must set its own again. */
  function wake(): void {
    endAlarm!();
    endAlarm = undefined;
    services.rouse();
  }

  /** Passes over the scheduler's own timeouts, which belong to no task. */
  function firstDue(source: Source): number {
    while (source.next && !source.task) source = source.next;
    return source.due;
  }

  return () => {
    const now = services.tick();
    if (kernel.lone) return 0;
    for (let job: Job | undefined = kernel.older; job; job = job.older) if (job.state > State.Free) return 0;
    let due = Math.min(firstDue(kernel.ordinary.next), firstDue(kernel.urgent.next));
    for (let task = kernel.ranking.next; task; task = task.next) {
      for (let source = task.sibling; source; source = source.sibling) {
        // On standby, its `due` may be many periods old.
        const late = now - source.due;
        if (source.isStandby)
          due = Math.min(due, late < 0 ? source.due : now - (late % source.period) + source.period);
      }
    }
    if (due === NEVER) return;
    if (endAlarm) endAlarm();
    endAlarm = startInterval(wake, TENTH);
    const time = Math.max(due - now, 0);
    return (IS_JS ? Math.floor((time + 2 * GRAIN) / TENTH) : time) / 10;
  };
};
