/**
 * The order in which the priority loop serves periodic sources: the densest first. The first few, while their load
 * fits, then trade places so that the shortest deadline leads, which lets more of their jobs finish.
 */
import { IS_JS } from "./integers";
import type { Link } from "./job";
import type { Kernel } from "./kernel";
import type { Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

const enum Load {
  Full = 10000,
  /** What may trade places. A fixed order seldom fits a full processor. */
  Traded = 9500,
}

const enum Most {
  /** Trading takes time in proportion to the square of this. */
  Traded = 6,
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
export interface Rank {
  /** The source that comes next. */
  lower?: RankedSource;
}

/** @internal */
export interface RankedSource extends SourceRecord, Rank {
  task: RankedTask;
}

/**
 * The periodic sources that it has taken out of the queue, by their tasks' priority.
 * @internal
 */
export interface Ranking extends Rank {
  /** Takes every source that it can from the queue. */
  gather: () => void;
  /** With false, undoes the trade. */
  trade: (isWanted: boolean) => void;
}

/** `amount` / `time`, in parts of Load.Full. An integer build rounds it down. */
export function ratio(amount: number, time: Ticks): number {
  return IS_JS || amount < Most.Scaled
    ? (amount * Load.Full) / time
    : Math.min(amount / (time / Load.Full + 1), Most.Scaled * Load.Full);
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
      load = ratio(task.reserve + kernel.releaseOverhead, source.period) + load;
    }
  }
  return load > Load.Full;
}

/** @inline */
export function createRanking(kernel: Kernel): Ranking {
  /** How many sources have traded places. */
  let traded = 0;

  function insert(source: RankedSource): void {
    let link: Rank = ranking;
    while (link.lower && link.lower.task.priority! > source.task.priority!) link = link.lower;
    source.lower = link.lower;
    link.lower = source;
  }

  /** Puts that many of the first sources where their priorities now say. */
  function reorder(count: number): void {
    if (count > 0) {
      const source = ranking.lower!;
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
    for (let passed: RankedTask | undefined = task; passed; ) {
      const { priority } = task;
      task.priority = passed.priority;
      passed.priority = priority;
      passed = undefined;
      for (let other = ranking.lower!; other !== source; other = other.lower!) {
        const rival: RankedTask = other.task;
        const isAhead = rival.window > task.window && rival.priority! > task.priority!;
        if (isAhead && !(passed && passed.priority! < rival.priority!)) passed = rival;
      }
    }
  }

  const ranking: Ranking = {
    lower: undefined,

    gather: () => {
      kernel.queue.newest = undefined;
      for (let link: Link<SourceRecord> = kernel.queue; link.next!.next; ) {
        const source: RankedSource = link.next!;
        // A critical task has a band of its own.
        if (isPeriodic(source) && !source.task.isCritical) {
          link.next = source.next;
          source.task.priority = densityOf(source.task);
          insert(source);
        } else {
          link = source;
        }
      }
      ranking.trade(true);
    },

    trade: (isWanted) => {
      let source = ranking.lower;
      for (let left = traded; left > 0; left--) {
        source!.task.priority = densityOf(source!.task);
        source = source!.lower;
      }
      reorder(traded);
      traded = 0;
      let load = 0;
      for (source = ranking.lower; isWanted && source && traded < Most.Traded; source = source.lower) {
        load = ratio(source.task.reserve, source.period) + load;
        if (load > Load.Traded) break;
        // Of equal densities too, the earlier must be the higher.
        source.task.priority! += Most.Traded - traded;
        traded++;
        overtake(source);
      }
      reorder(traded);
    },
  };
  return ranking;
}
