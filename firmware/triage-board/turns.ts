/**
 * What triage falls back on when its offers cost more than they earn: the loop that one would write by hand. Each turn
 * runs a step of the job with the highest priority that can still finish. It takes its turns while the dispatcher sleeps.
 */
import { Code } from "../codes";
import { countPlain, noteLength, noteLongest } from "../counts";
import { IS_JS } from "../integers";
import { isLeap, type Ticks } from "../limits";
import type { TaskRecord } from "../task";
import { calmUntil, endCalmBy, lookAgain, pick } from "./choice";
import { kernel, longStep, margin, nextFree, readClock, yieldTo } from "./lent";
import type { RankedSource } from "./ranking";
import {
  findSpare,
  nextPeriod,
  popStandIn,
  pushStandIn,
  setStepping,
  spare,
  stepping,
  unseat,
  updateLatestStart,
  type Runner,
} from "./runners";

/** The job that has had the last step, and has more. */
let ongoing: Runner;

/**
 * For a job that has a slot, and has completed.
 * @inline
 */
function finish(job: Runner): void {
  if (job.period) {
    if (job.used > job.task.longestJob) job.task.longestJob = job.used;
    countPlain(job.task);
    popStandIn(job as RankedSource);
  } else {
    unseat(job);
    kernel.end(job, Code.Completed, 0);
    findSpare();
  }
}

/**
 * A change of date counts as longer.
 * @inline
 */
function isLonger(ran: Ticks, limit: Ticks): boolean {
  return (IS_JS ? ran >>> 0 : ran) > limit;
}

/** Ends any step but the usual ones. What the loop cannot settle, the dispatcher does. */
function endStep(task: TaskRecord, started: Ticks, ran: Ticks, result: unknown): void {
  const job = stepping;
  if (job && job.slot === 0) {
    pushStandIn(job as RankedSource);
    if (nextFree[spare] === 0) lookAgain();
  }
  if (
    !job ||
    isLeap(ran) ||
    (result
      ? // A job that is nearly done is worth finishing, so within its steps it may overrun by a little.
        result !== true || job.step >= task.easySteps || job.used + ran >= job.cost + margin
      : task.observe || started + ran > job.deadline)
  ) {
    kernel.rouse();
    return kernel.endStep(task, ran, result);
  }
  if (ran > task.longestStep) noteLongest(task, ran, longStep);
  noteLength(task, ran, longStep);
  job.used += ran;
  setStepping(undefined);
  if (result) {
    job.latestStart += ran;
    carryOn(job);
    return yieldTo(goOn);
  }
  finish(job);
  yieldTo(takeTurn);
}

/**
 * While nothing gets ahead of it, it is not asked whether it can still finish.
 * @inline
 */
function carryOn(job: Runner): void {
  ongoing = job;
  endCalmBy(job.deadline);
}

/** The calm is over. Unless the application has ended it, the ongoing job is still what it was. */
function leaveOff(now: Ticks): void {
  if (calmUntil > 0) updateLatestStart(ongoing);
  takeTurn(now);
}

/** A turn for the ongoing job. */
function goOn(isChosen?: boolean): void {
  const started = readClock();
  if (started >= calmUntil && !isChosen) return leaveOff(started);
  const { task } = ongoing;
  let result: unknown;
  setStepping(ongoing);
  // Lua has no such operator.
  if (!IS_JS) ongoing.step++;
  try {
    result = task.body(IS_JS ? ongoing.step++ : ongoing.step - 1, ongoing.argument, ongoing.slot);
  } catch (error) {
    result = kernel.fail(error);
  }
  const ran = readClock() - started;
  if (
    result !== true ||
    ongoing !== stepping ||
    isLonger(ran, task.easyStep) ||
    ongoing.step >= task.easySteps ||
    ongoing.used >= ongoing.cost
  )
    return endStep(task, started, ran, result);
  ongoing.used += ran;
  setStepping(undefined);
  yieldTo(goOn);
}

/** It is given the time if that has just been read. */
export function takeTurn(time?: Ticks): void {
  if (!time) time = readClock();
  const job = pick(time);
  if (!job) return;
  if (job.slot > 0) {
    carryOn(job);
    return goOn(true);
  }
  const { task } = job;
  let result: unknown;
  setStepping(job);
  const started = readClock();
  try {
    result = task.body(0, job.argument, spare);
  } catch (error) {
    result = kernel.fail(error);
  }
  const ran = readClock() - started;
  if (
    result ||
    job !== stepping ||
    isLonger(ran, task.longestStep) ||
    started + ran > (job as RankedSource).due + task.window
  ) {
    return endStep(task, started, ran, result);
  }
  noteLength(task, ran, longStep);
  countPlain(task);
  nextPeriod(job as RankedSource);
  setStepping(undefined);
  yieldTo(takeTurn);
}
