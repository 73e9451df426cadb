/**
 * What triage falls back on when its offers cost more than they earn: the loop that one would write by hand. Each turn
 * runs a step of the job with the highest priority that can still finish. It takes its turns while the dispatcher sleeps.
 */
import { Code } from "../codes";
import { countPlain, noteLength, noteStep, noteUse } from "../counts";
import { IS_JS } from "../integers";
import { isLeap, isLonger, type Ticks } from "../limits";
import type { TaskRecord } from "../task";
import { calmUntil, setCalmUntil, takeTurn } from "./choice";
import { kernel, longStep, margin, readClock, yieldTo } from "./lent";
import type { RankedSource } from "./ranking";
import {
  easyUse,
  findSpare,
  mayMissQuietly,
  missQuietly,
  nextPeriod,
  popStandIn,
  pushStandIn,
  pushStepping,
  setEasyUse,
  setStepping,
  spare,
  standIn,
  stepping,
  unseat,
  updateLatestStart,
  type Runner,
} from "./runners";

/** The job that has had the last step, and may have more. */
let ongoing: Runner;
/** The task of the job that was chosen last. */
let task: TaskRecord;

/** @inline */
function finishStandIn(): void {
  noteUse(task, ongoing);
  countPlain(task);
  popStandIn(ongoing as RankedSource);
}

/**
 * While nothing gets ahead of the ongoing job, it is not asked whether it can still finish.
 * @inline
 */
function carryOn(): void {
  setEasyUse(ongoing.cost + margin);
  if (ongoing.deadline < calmUntil) setCalmUntil(ongoing.deadline);
}

/** Ends any step but the usual ones. What the loop cannot settle, the dispatcher does. */
function endStep(started: Ticks, ran: Ticks, result: unknown): void {
  pushStepping();
  if (
    !stepping ||
    isLeap(ran) ||
    (result
      ? // A job that is nearly done is worth finishing, so within its steps it may overrun by a little.
        result !== true || stepping.step >= task.easySteps || stepping.used + ran >= stepping.cost + margin
      : task.observe || (started + ran > stepping.deadline && !mayMissQuietly(stepping)))
  ) {
    kernel.rouse();
    return kernel.endStep(task, ran, result);
  }
  ongoing = stepping;
  setStepping(undefined);
  if (ran > task.easyStep) noteStep(task, ran, longStep);
  ongoing.used += ran;
  if (result) {
    updateLatestStart(ongoing);
    carryOn();
    return yieldTo(goOn);
  }
  if (started + ran > ongoing.deadline) {
    missQuietly(ongoing, started + ran);
  } else if (ongoing.period) {
    finishStandIn();
  } else {
    unseat(ongoing);
    kernel.end(ongoing, Code.Completed, 0);
    findSpare();
  }
  yieldTo(takeTurn);
}

/** The next most usual step of the ongoing job: a stand-in's last, in time. */
function endOngoingStep(started: Ticks, ran: Ticks, result: unknown): void {
  if (result || ongoing !== standIn || isLonger(ran, task.easyStep) || started + ran > ongoing.deadline) {
    ongoing.used -= ran;
    return endStep(started, ran, result);
  }
  setStepping(undefined);
  finishStandIn();
  yieldTo(takeTurn);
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
  ongoing.used += ran;
  if (
    result !== true ||
    ongoing.used >= easyUse ||
    isLonger(ran, task.easyStep) ||
    ongoing.step >= task.easySteps
  )
    return endOngoingStep(started, ran, result);
  setStepping(undefined);
  yieldTo(goOn);
}

/** For a period that is expected to take one step. It gets a slot only if it goes on. */
function runPeriod(): void {
  let result: unknown;
  setStepping(ongoing);
  const started = readClock();
  try {
    result = task.body(0, ongoing.argument, spare);
  } catch (error) {
    result = kernel.fail(error);
  }
  const ran = readClock() - started;
  if (
    result ||
    ongoing !== stepping ||
    isLonger(ran, task.longestStep) ||
    started + ran > (ongoing as RankedSource).due + task.window
  )
    return endStep(started, ran, result);
  noteLength(task, ran, longStep);
  countPlain(task);
  nextPeriod(ongoing as RankedSource);
  setStepping(undefined);
  yieldTo(takeTurn);
}

/** @inline */
export function setOngoing(job: Runner): void {
  ongoing = job;
}

/**
 * For a job that has just been chosen.
 * @inline
 */
export function runOngoing(): void {
  task = ongoing.task;
  if (task.easySteps === 1 && ongoing.slot === 0) {
    runPeriod();
  } else {
    if (ongoing.slot === 0) pushStandIn(ongoing as RankedSource);
    carryOn();
    goOn(true);
  }
}
