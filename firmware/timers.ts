/** `after`, `setPeriod`, and a period's first delay. */
import type { Source } from "./api";
import { demandType, refuse, toTenths } from "./checks";
import { openSource, periodsAhead, type Kernel, type Timers } from "./kernel";
import type { Ticks } from "./limits";
import type { SourceRecord } from "./task";

/** @internal */
interface LateSource extends SourceRecord {
  /** The period that it takes on when its first delay is over. */
  comingPeriod?: Ticks;
}

/** @inline */
export function createTimers(kernel: Kernel): Timers {
  /** At least one tick away, so that an onDrop which asks again cannot hold up a dispatch. */
  function timeAfter(delay: number | undefined, field: string): Ticks {
    const ticks = toTenths(delay, field, 0);
    return kernel.rouse() + Math.max(ticks, 1);
  }

  function startPeriods(source: SourceRecord, period: Ticks, due: Ticks): void {
    source.period = period;
    if (source.task.followPeriod) source.task.followPeriod(source);
    kernel.queue.changes++;
    openSource(kernel, source, due);
  }

  return {
    startAfter: (given, delay, argument) => {
      const task = kernel.own(given, true);
      const source: SourceRecord = {
        due: 0,
        period: 0,
        task,
        fire: () => kernel.enqueue(kernel.submit(task, argument, task, source.due)),
      };
      openSource(kernel, source, timeAfter(delay, "delay"));
      return source as Source;
    },

    startLate: (source: LateSource, options) => {
      demandType(options, "options", source);
      if (toTenths(options.first, "first", 0, 0) === 0) {
        kernel.enqueue(kernel.releasePeriod(source));
      } else {
        source.comingPeriod = source.period;
        source.period = 0;
        source.fire = () => startPeriods(source, source.comingPeriod!, source.due);
        openSource(kernel, source, timeAfter(options.first, "first"));
      }
    },

    changePeriod: (handle, ms) => {
      const period = toTenths(ms, "period", 1);
      const source = handle as LateSource;
      if (source === undefined) return false;
      if (!(typeof source === "object" && source && (source.comingPeriod || (source.period || 0) > 0)))
        refuse("source", "from every()");
      if (!kernel.scheduler.cancel(handle)) return false;
      if (source.period === 0) {
        source.comingPeriod = period;
        openSource(kernel, source, source.due);
      } else {
        const now = kernel.now();
        const last = source.due - (periodsAhead(source, now) + 1) * source.period;
        // A period that is already due keeps its time. One that would now be in the past comes at once.
        startPeriods(source, period, source.due <= now ? source.due : Math.max(last + period, now));
      }
      return true;
    },
  };
}
