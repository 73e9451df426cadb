/**
 * The order in which the priority loop serves periodic sources: the densest first. The first few, while their load
 * fits, then trade places so that the shortest deadline leads, which lets more of their jobs finish.
 */
import { IS_JS } from "./integers";
import type { Link } from "./job";
import type { Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

const enum Load {
  Full = 10000,
  /** What may trade places. A fixed order seldom fits a full processor. */
  Traded = 9500,
}

const enum Most {
  /** Trading takes time in proportion to the square of this. */
  Traded = 6,
  /** A task that is this many times less dense than the first could not gain what it would put at risk. */
  Spread = 32,
  /** Times Load.Full, it fits in 32 bits. */
  Scaled = 200000,
}

/**
 * A task that is periodic, or has been.
 * @internal
 */
export interface RankedTask extends TaskRecord {
  /** Its density, or the one that it has traded that for. */
  priority?: number;
}

/** @internal */
export interface RankedSource extends SourceRecord {
  task: RankedTask;
  /** Its task's. */
  priority: number;
  /** How late a period's job may start. Only the latest period gets one. */
  slack: Ticks;
  /** The source that comes next. */
  lower: RankedSource;
}

/**
 * The periodic sources that it has taken out of the queue, by priority. Behind them stands a stop, below any priority.
 * @internal
 */
export interface Ranking {
  lower: RankedSource;
  /** Takes every source that it can from the queue. */
  gather: () => void;
  /** Has at most that many trade places. */
  trade: (most: number) => void;
  traded: number;
  /** The last of those, or with none the stop. */
  lastTraded: RankedSource;
}

/** `amount` / `time`, in parts of Load.Full. An integer build rounds it down. */
export function ratio(amount: number, time: Ticks): number {
  if (IS_JS) return (amount * Load.Full) / time;
  if (amount < Most.Scaled) return (amount * Load.Full) / time;
  return time < Most.Scaled ? Math.min(amount / time, Most.Scaled) * Load.Full : amount / (time / Load.Full);
}

/** @inline */
export function densityOf(task: TaskRecord): number {
  return ratio(task.worth, task.reserve);
}

/**
 * A task that cannot fit even alone takes no time.
 * @inline
 */
function isPeriodic(source: SourceRecord): boolean {
  return source.period !== 0 && source.task.cost <= source.task.window;
}

/**
 * Whether the periodic sources in the queue ask for more than the whole processor.
 * @inline
 */
export function isOverbooked(kernel: Kernel): boolean {
  let load = 0;
  for (let source = kernel.queue.next; source.next && load <= Load.Full; source = source.next) {
    if (isPeriodic(source)) {
      const task: RankedTask = source.task;
      task.priority = densityOf(task);
      load = ratio(task.reserve, source.period) + load;
    }
  }
  return load > Load.Full;
}

/** @inline */
export function createRanking(kernel: Kernel): Ranking {
  const stop = { priority: -2, due: Limit.Never, slack: 0 } as RankedSource;

  function insert(source: RankedSource): void {
    let link: Ranking | RankedSource = ranking;
    source.priority = source.task.priority!;
    while (link.lower.priority > source.priority) link = link.lower;
    source.lower = link.lower;
    link.lower = source;
  }

  /** Puts that many of the first sources where their priorities now say. */
  function reorder(count: number): void {
    if (count > 0) {
      const source = ranking.lower;
      ranking.lower = source.lower;
      reorder(count - 1);
      insert(source);
    }
  }

  /**
   * For the lowest of the sources so far: takes it past each that has a longer deadline, from the lowest up.
   * @inline
   */
  function overtake(source: RankedSource): void {
    const { task } = source;
    for (let passed: RankedTask | undefined = task; passed;) {
      const { priority } = task;
      task.priority = passed.priority;
      passed.priority = priority;
      passed = undefined;
      for (let other = ranking.lower; other !== source; other = other.lower) {
        const rival: RankedTask = other.task;
        const isAhead = rival.window > task.window && rival.priority! > task.priority!;
        if (isAhead && !(passed && passed.priority! < rival.priority!)) passed = rival;
      }
    }
  }

  const ranking: Ranking = {
    lower: stop,
    lastTraded: stop,
    traded: 0,

    gather: () => {
      kernel.queue.newest = undefined;
      for (let link: Link<SourceRecord> = kernel.queue; link.next!.next;) {
        const source = link.next as RankedSource;
        // A critical task has a band of its own.
        if (isPeriodic(source) && !source.task.isCritical) {
          link.next = source.next;
          const { task } = source;
          task.priority = densityOf(task);
          task.restsUntil = -Limit.Never;
          // The dispatch that starts a job is paid for.
          source.slack = Math.min(task.window - task.reserve + kernel.overhead, source.period - 1);
          insert(source);
        } else {
          link = source;
        }
      }
      ranking.trade(Most.Traded);
    },

    trade: (most) => {
      let source = ranking.lower;
      for (let left = ranking.traded; left > 0; left--) {
        source.task.priority = densityOf(source.task);
        source = source.lower;
      }
      reorder(ranking.traded);
      ranking.traded = 0;
      let load = 0;
      for (source = ranking.lower; source.lower && ranking.traded < most; source = source.lower) {
        load = ratio(source.task.reserve, source.period) + load;
        if (load > Load.Traded || source.priority < ranking.lower.priority / Most.Spread) break;
        // Of equal densities too, the earlier must be the higher.
        source.task.priority! += most - ranking.traded;
        ranking.traded++;
        overtake(source);
      }
      reorder(ranking.traded);
      ranking.lastTraded = stop;
      for (let left = ranking.traded; left > 0; left--)
        ranking.lastTraded = left === ranking.traded ? ranking.lower : ranking.lastTraded.lower;
    },
  };
  return ranking;
}
