/**
 * The order in which the priority loop serves periodic sources: the densest first. The first few, while their load
 * fits, then trade places so that the shortest deadline leads, which lets more of their jobs finish.
 */
import { IS_JS } from "../integers";
import type { Link } from "../job";
import { Limit, type Ticks } from "../limits";
import type { SourceRecord, TaskRecord } from "../task";
import { overhead, queue } from "./lent";
import type { Runner } from "./runners";

const enum Load {
  Full = 10000,
  /** What may trade places. A fixed order seldom fits a full processor. */
  Traded = 9500,
}

const enum Most {
  /** Trading takes time in proportion to the square of this. */
  Traded = 6,
  /** In overload, a task that is this many times less dense than the first could not gain what it would put at risk. */
  Spread = 32,
  /** Times Load.Full, it fits in 32 bits. */
  Scaled = 200000,
}

/**
 * A task that is periodic, or has been.
 * @internal
 */
export interface RankedTask extends TaskRecord {
  /** Its value over its reserve. */
  density?: number;
  /** Its density, or the one that it has traded that for. */
  priority?: number;
}

/**
 * A source that the loop has taken out of the queue. It stays `due` until that period's job ends or gets a record.
 * @internal
 */
export interface RankedSource extends Runner {
  due: Ticks;
  period: Ticks;
  /** How late a period's job may start. Only the latest period gets one. */
  slack: Ticks;
  /** The source that comes next. */
  lower: RankedSource;
}

/** Stands behind the last source. It is below any priority, always due, and always late. */
const stop = {
  due: -Limit.Never,
  priority: -2,
  latestStart: -Limit.Never,
} as RankedSource;
/** Its `lower` is the source with the highest priority. */
export const ranking = { lower: stop } as RankedSource;
/** The periodic sources ask for more than the whole processor. */
export let isTooMuch = false;
/** How many of the first sources have traded places. */
export let traded = 0;

/** `amount` / `time`, in parts of Load.Full. An integer build rounds it down. */
export function ratio(amount: number, time: Ticks): number {
  if (!IS_JS && amount >= Most.Scaled)
    return time < Most.Scaled
      ? Math.min(amount / time, Most.Scaled) * Load.Full
      : amount / (time / Load.Full);
  return (amount * Load.Full) / time;
}

/**
 * A task that cannot fit even alone takes no time.
 * @inline
 */
function isPeriodic(source: SourceRecord): boolean {
  return source.period !== 0 && source.task.cost <= source.task.window;
}

/** @inline */
function weighTask(task: RankedTask): void {
  task.priority = task.density = ratio(task.worth, task.reserve);
}

/**
 * For the sources in the queue.
 * @inline
 */
export function weighSources(): void {
  let load = 0;
  for (let source = queue.next; source.next && load <= Load.Full; source = source.next) {
    if (isPeriodic(source)) {
      weighTask(source.task);
      load = ratio(source.task.reserve, source.period) + load;
    }
  }
  isTooMuch = load > Load.Full;
}

function rank(source: RankedSource): void {
  let link = ranking;
  source.priority = source.task.priority!;
  while (link.lower.priority > source.priority) link = link.lower;
  source.lower = link.lower;
  link.lower = source;
}

/** Puts that many of the first sources where their priorities now say. */
function reorder(first: number): void {
  if (first > 0) {
    const source = ranking.lower;
    ranking.lower = source.lower;
    reorder(first - 1);
    rank(source);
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

/** Has at most that many trade places. */
export function trade(most: number): void {
  let source = ranking.lower;
  for (let place = 1; place <= traded; place++) {
    source.task.priority = source.task.density;
    source = source.lower;
  }
  reorder(traded);
  traded = 0;
  let load = 0;
  for (source = ranking.lower; source.lower && traded < most; source = source.lower) {
    load = ratio(source.task.reserve, source.period) + load;
    if (load > Load.Traded || (isTooMuch && source.priority < ranking.lower.priority / Most.Spread)) break;
    // Of equal densities too, the earlier must be the higher.
    source.task.priority! += most - traded;
    traded++;
    overtake(source);
  }
  reorder(traded);
}

/** @inline */
function takeOn(source: RankedSource): void {
  const { task, period } = source;
  weighTask(task);
  source.latestStart = task.restsUntil = -Limit.Never;
  source.slot = 0;
  source.step = 0;
  source.cost = task.cost;
  // The turn that starts a job is paid for.
  source.slack = Math.min(task.window - task.reserve + overhead, period - 1);
  rank(source);
}

/**
 * Takes the periodic sources from the queue. A critical task has a band of its own.
 * @inline
 */
export function rankSources(): void {
  queue.newest = undefined;
  for (let link: Link<SourceRecord> = queue; link.next!.next;) {
    const source = link.next!;
    if (isPeriodic(source) && !source.task.isCritical) {
      link.next = source.next;
      takeOn(source as unknown as RankedSource);
    } else {
      link = source;
    }
  }
  trade(Most.Traded);
}
