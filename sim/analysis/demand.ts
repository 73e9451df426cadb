/**
 * Whether periodic critical tasks fit, by processor demand: EDF meets every deadline if no interval has more
 * work both released and due in it than it has time. The worst case is all tasks released together.
 */
import type { BoardModel, Costs } from "../board-model";
import type { Microseconds } from "../model";
import type { Task } from "../workload/periodic";
import { ms, percent, plural } from "../workload/wording";

export interface CriticalTask {
  name: string;
  cost: Microseconds;
  /** Counted from each release. It and the period need not be whole. */
  deadline: Microseconds;
  period: Microseconds;
  /** On a board: how many steps a job takes, and the longest of them. */
  steps?: number;
  longestStep?: Microseconds;
  /** Its jobs may wait after any step but the last. */
  mayWait?: boolean;
}

/** With the scheduler's costs there. */
export interface Board extends Costs, Pick<BoardModel, "platform" | "timerLatency"> {
  /** The longest step of the tasks that are not analysed, if there are any. */
  otherStep?: Microseconds;
}

/** An interval's length, and the time that is needed within it. */
interface Window {
  interval: Microseconds;
  demand: Microseconds;
}

/** Its window is the tightest one or, if the tasks do not fit, one that is too short. */
export interface Fit extends Window {
  fits: boolean;
  /** The share of the processor that the tasks need in the long run, overhead included. */
  load: number;
  /** `interval` minus `demand`. */
  spare: Microseconds;
  summary: string;
}

/** Work that is released once in each period. It counts in an interval that holds all of its `deadline`. */
interface Load {
  time: Microseconds;
  deadline: Microseconds;
  period: Microseconds;
  /** Its longest step, which may have just begun in a shorter interval. */
  step?: Microseconds;
}

interface Demands {
  jobs: Load[];
  /** Work that is done at once, whenever its job is due. */
  interruptions: Load[];
  /** What each interval needs once. */
  margin: Microseconds;
  /** The longest step that can hold up any job. */
  otherStep: Microseconds;
}

/** NodeMCU's ESP32 port sleeps for a tick now and then, so that the watchdog is fed. */
const WATCHDOG: Load = { time: 10_000, deadline: 1, period: 2_000_000 };

/** Deadlines examined, times tasks. It takes under a second. */
const MOST_EFFORT = 3_000_000;

const sum = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((total, item) => total + of(item), 0);

const fromMs = (time: number): Microseconds => Math.round(time * 1000);

function onBoard(tasks: readonly CriticalTask[], board: Board): Demands {
  const { overhead, releaseOverhead, waitOverhead, otherStep } = board;
  const dropOverhead = otherStep === undefined ? 0 : board.dropOverhead;
  const isEsp32 = board.platform === "nodemcu-esp32";
  const timerStep = isEsp32 ? 10 : 1;
  // In a full pool, each critical release also drops an ordinary job.
  const releases = tasks.map(({ period }) => ({
    time: fromMs(releaseOverhead + dropOverhead),
    deadline: 1,
    period,
  }));
  return {
    jobs: tasks.map(({ cost, deadline, period, steps = 1, longestStep = cost, mayWait }) => {
      const time = cost + fromMs(overhead * steps + (mayWait ? waitOverhead * (steps - 1) : 0));
      return { time, deadline, period, step: longestStep };
    }),
    interruptions: isEsp32 ? [...releases, WATCHDOG] : releases,
    // The rest of a turn that has just begun, the way into sleep and out of it, a drop, and a late timer.
    margin: fromMs(overhead + releaseOverhead + dropOverhead + board.timerLatency + timerStep),
    otherStep: otherStep ?? 0,
  };
}

/** Releases fall on whole microseconds, so a fraction of one may be lost between any two. */
const dueTime = ({ deadline, period }: Load, number: number): Microseconds =>
  Math.floor(deadline + number * period);

function countDue(load: Load, interval: Microseconds): number {
  const number = Math.floor((interval - load.deadline) / load.period);
  return Math.max(0, dueTime(load, number + 1) <= interval ? number + 2 : number + 1);
}

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? a : greatestCommonDivisor(b, a % b);

/** After this long the releases repeat. Infinity if that is too long to count, or they never do. */
function hyperperiod(loads: readonly Load[]): Microseconds {
  let common = 1;
  for (const { period } of loads) {
    if (!Number.isInteger(period)) return Infinity;
    common *= period / greatestCommonDivisor(common, period);
    if (!Number.isSafeInteger(common)) return Infinity;
  }
  return common;
}

/**
 * Tries the intervals that end at a deadline, shortest first. A miss in any other implies one in these.
 * `isSettled` is false if they were too many, which takes a load very close to 1.
 */
function search({
  jobs,
  interruptions,
  margin,
  otherStep,
}: Demands): Window & { load: number; isSettled: boolean } {
  const all = [...jobs, ...interruptions];
  const load = sum(all, ({ time, period }) => time / period);
  const isOverloaded = load > 1 + 1e-12;
  const blockingIn = (interval: Microseconds): Microseconds =>
    jobs.reduce(
      (most, { deadline, step = 0 }) => (deadline > interval ? Math.max(most, step) : most),
      otherStep,
    );
  // No interval needs more than this beyond its share of the load.
  const excess =
    margin +
    blockingIn(0) +
    sum(all, ({ time, deadline, period }) => time * Math.max(0, 1 - deadline / period)) +
    (all.every(({ period }) => Number.isInteger(period)) ? 0 : 1);
  const repeatsAfter = hyperperiod(all) + Math.max(...jobs.map((job) => job.deadline));
  const windowOf = (interval: Microseconds): Window => ({
    interval,
    demand: margin + blockingIn(interval) + sum(all, (each) => each.time * countDue(each, interval)),
  });
  const nextDeadline = (after: Microseconds): Microseconds =>
    jobs.reduce((first, job) => Math.min(first, dueTime(job, countDue(job, after))), Infinity);
  const spareIn = ({ interval, demand }: Window) => interval - demand;

  let window = windowOf(nextDeadline(-1));
  let tightest = window;
  const leastAhead = () => window.interval * Math.max(0, 1 - load) - excess;
  for (let effort = 0; effort < MOST_EFFORT; effort += all.length) {
    if (spareIn(window) < spareIn(tightest)) tightest = window;
    const isPastWorst = leastAhead() >= spareIn(tightest) || window.interval >= repeatsAfter;
    if (spareIn(tightest) < 0 || (isPastWorst && !isOverloaded))
      return { ...tightest, load, isSettled: true };
    window = windowOf(nextDeadline(window.interval));
  }
  if (isOverloaded) {
    while (spareIn(window) >= 0) window = windowOf(nextDeadline(2 * window.interval));
    return { ...window, load, isSettled: true };
  }
  // The bound stands in for the intervals that were not tried.
  return { ...window, demand: window.interval - Math.floor(leastAhead()), load, isSettled: false };
}

/** For one task or more. Without a board, it is for the ideal machine. */
export function criticalFit(tasks: readonly CriticalTask[], board?: Board): Fit {
  const ideal = {
    jobs: tasks.map((task) => ({ ...task, time: task.cost })),
    interruptions: [],
    margin: 0,
    otherStep: 0,
  };
  const { interval, demand, load, isSettled } = search(board ? onBoard(tasks, board) : ideal);
  const spare = interval - demand;
  const fits = spare >= 0;
  const room = fits ? `${ms(spare)} to spare` : `${ms(-spare)} short`;
  const share = `${percent(load, 1)} of the processor`;
  const subject = plural(tasks.length, "periodic task");
  const summary = isSettled
    ? `${room}: ${subject} can need ${ms(demand)} within ${ms(interval)}, and on average ${share}`
    : `${fits ? `at least ${room}` : "too tight to prove"}: ${subject} can need ${share}`;
  return { fits, load, spare, interval, demand, summary };
}

/** The tasks of a table that are both critical and periodic. */
export function criticalTasksOf(tasks: readonly Task[]): CriticalTask[] {
  return tasks.flatMap(({ name, cost, deadline, critical, releases }) =>
    critical && !Array.isArray(releases)
      ? [{ name, cost, deadline: deadline ?? releases.period, period: releases.period }]
      : [],
  );
}
