/**
 * What triage falls back on when its offers cost more than they earn: the loop that one would write by hand. Each turn
 * runs a step of the job with the highest priority that can still finish. It takes its turns while the dispatcher sleeps.
 */
import { Code } from "../codes";
import { countPlain, noteLength } from "../counts";
import type { JobRecord } from "../job";
import { IS_JS } from "../integers";
import { isLeap, Limit, type Ticks } from "../limits";
import type { TaskRecord } from "../task";
import { kernel, lastReading, longStep, margin, nextFree, queue, readClock, setTimer, yieldTo } from "./lent";
import { checkTrade, isTradeTooDear, noteTrade, noteWaste, passOver } from "./periods";
import { onIdle } from "./policy";
import { ranking, trade, traded, type RankedSource } from "./ranking";
import {
  findSpare,
  isLate,
  nextPeriod,
  popStandIn,
  pushStandIn,
  recordStandIns,
  seated,
  seatPeriod,
  setStepping,
  spare,
  standIn,
  stepping,
  sweep,
  unseat,
  type Runner,
} from "./runners";

const enum Look {
  /** A closer look comes every half second, to check the clock and whatever no turn comes to. */
  Every = 5000,
}

/** Before this time the first job that is ready just runs, unless it is past its latest start. */
let quietUntil: Ticks = 0;
/** Before this time, nothing gets ahead of the job that has had the last step. */
let calmUntil: Ticks = 0;
let ongoing: Runner;
let checkAt: Ticks = 0;
/** When the dispatcher must have a turn. */
let lentUntil: Ticks = 0;
/** When the loop wants its next turn. */
let readyAt: Ticks = 0;
/** The dispatcher sleeps, and the next turn is the loop's. */
export let isLent = false;
/** Nor is the loop asleep. */
export let isBusy = false;

/** @inline */
export function lookAgain(): void {
  quietUntil = calmUntil = readyAt = 0;
}

/** @inline */
export function chooseAgain(): void {
  calmUntil = 0;
}

/** @inline */
export function windTurnsBack(): void {
  checkAt = 0;
  lookAgain();
}

/** @inline */
export function lendTurns(): Ticks {
  const { overrunning } = kernel;
  isLent = true;
  lentUntil = queue.next.due < Limit.Wrap ? queue.next.due : Limit.Wrap;
  if (overrunning.next && overrunning.next.deadline < lentUntil) lentUntil = overrunning.next.deadline;
  // Sources that keep falling due must not keep the loop from every step.
  if (lentUntil <= lastReading()) lentUntil = lastReading() + 1;
  quietUntil = 0;
  return seated.next || standIn ? 0 : readyAt;
}

/** Returns the job that is in its step, which the dispatcher is to end. */
export function returnTurns(): JobRecord | undefined {
  recordStandIns();
  const job = stepping;
  setStepping(undefined);
  isLent = isBusy = false;
  lookAgain();
  return job;
}

/** The last before a step of a job with a record. With none, asks for another turn. */
function announce(job: Runner | undefined): Runner | undefined {
  // An onDrop may have called the scheduler, which has then asked for a turn of its own.
  if (!isLent) return undefined;
  if (!job) yieldTo(takeTurn);
  else if (job.task.observe) job.task.observe(Code.Start, job, lastReading());
  return job;
}

/** For the job with the highest priority, which has a slot. */
function proceed(job: Runner, now: Ticks): Runner | undefined {
  if (!isLate(job, now)) {
    // Once it has started, it goes on for as long as it could finish with no overhead at all.
    if (job.step > 0 && !job.task.observe) job.latestStart = job.deadline - job.cost + job.used;
    return job.period ? job : announce(job);
  }
  quietUntil = 0;
  if (job.step > 0 && job.task.priority) noteWaste(job.task, now);
  recordStandIns();
  kernel.end(seated.next!, Code.Missed);
  return announce(undefined);
}

/** The closer look. Returns the job to run a step of, or nothing if the turn is over. */
function choose(now: Ticks): Runner | undefined {
  quietUntil = calmUntil = 0;
  if (now >= lentUntil) {
    returnTurns();
    return void kernel.wake();
  }
  if (now >= checkAt) {
    checkAt = now + Look.Every;
    checkTrade(now);
    if (seated.next) {
      recordStandIns();
      sweep();
      if (!isLent) return;
    }
  }
  if (isTradeTooDear) {
    noteTrade(now);
    recordStandIns();
    trade(traded - 1);
  }
  findSpare();
  const hasRoom = nextFree[spare] !== 0;
  if (hasRoom) quietUntil = checkAt < lentUntil ? checkAt : lentUntil;
  const floor = seated.next ? seated.next.priority : -1;
  let soonest: Ticks = Limit.Wrap;
  for (let source = ranking.lower; source.priority > floor; source = source.lower) {
    if (source.due <= now) {
      if (source.slot > 0) return proceed(source, now);
      if (now <= source.latestStart || passOver(source, now, source.due < source.task.restsUntil)) {
        if (hasRoom && source.task.easySteps > 0) return source;
        quietUntil = 0;
        recordStandIns();
        nextPeriod(source);
        return announce(seatPeriod(source, source.due - source.period));
      }
    }
    if (source.due < soonest) soonest = source.due;
    if (source.nearAt <= now && soonest < lentUntil) return void setTimer(soonest - now, takeTurn);
  }
  if (seated.next) return proceed(seated.next, now);
  readyAt = soonest;
  isBusy = false;
  onIdle(now);
  return void kernel.sleep();
}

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
  if (ran > task.longestStep) task.longestStep = ran;
  noteLength(task, ran, longStep);
  job.used += ran;
  setStepping(undefined);
  if (result) {
    job.latestStart += ran;
    ongoing = job;
    return yieldTo(goOn);
  }
  finish(job);
  yieldTo(takeTurn);
}

/** A turn for the ongoing job. */
function goOn(isChosen?: boolean): void {
  const started = readClock();
  if ((started >= calmUntil || started > ongoing.latestStart) && !isChosen) return takeTurn(started);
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
    ran > task.longestStep ||
    (IS_JS && ran < 0) ||
    ongoing.step >= task.easySteps ||
    ongoing.used >= ongoing.cost
  ) {
    return endStep(task, started, ran, result);
  }
  noteLength(task, ran, longStep);
  ongoing.used += ran;
  ongoing.latestStart += ran;
  setStepping(undefined);
  yieldTo(goOn);
}

/** It is given the time if that has just been read. */
export function takeTurn(time?: Ticks): void {
  let started = time || readClock();
  let job = ranking.lower;
  calmUntil = quietUntil;
  for (; job.nearAt > started; job = job.lower) if (job.nearAt < calmUntil) calmUntil = job.nearAt;
  if (seated.next && seated.next.priority >= job.priority) {
    job = seated.next as RankedSource;
    if (job.task.observe) quietUntil = 0;
  } else if (job.due > started && started < quietUntil) {
    return setTimer((job.due < calmUntil ? job.due : calmUntil) - started, takeTurn);
  }
  isBusy = true;
  if (started > job.latestStart || started >= quietUntil) {
    job = choose(started === lastReading() ? started : kernel.tick()) as RankedSource;
    if (!job) return;
  }
  if (job.slot > 0) {
    ongoing = job;
    return goOn(true);
  }
  const { task } = job;
  let result: unknown;
  setStepping(job);
  started = readClock();
  try {
    result = task.body(0, job.argument, spare);
  } catch (error) {
    result = kernel.fail(error);
  }
  const ran = readClock() - started;
  if (
    result ||
    job !== stepping ||
    ran > task.longestStep ||
    (IS_JS && ran < 0) ||
    started + ran > job.due + task.window
  ) {
    return endStep(task, started, ran, result);
  }
  noteLength(task, ran, longStep);
  countPlain(task);
  nextPeriod(job);
  setStepping(undefined);
  yieldTo(takeTurn);
}
