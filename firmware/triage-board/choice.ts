/** Which job gets the priority loop's next step, and for how long that choice holds. */
import { Code } from "../codes";
import type { JobRecord } from "../job";
import { Limit, type Ticks } from "../limits";
import {
  kernel,
  lastReading,
  longStep,
  nextFree,
  overhead,
  queue,
  readClock,
  setTimer,
  yieldTo,
} from "./lent";
import { checkTrade, isTradeTooDear, noteTrade, noteWaste, passOver } from "./periods";
import { onIdle } from "./policy";
import { ranking, ratio, trade, traded, type RankedSource } from "./ranking";
import {
  findSpare,
  isLate,
  mayMissQuietly,
  missQuietly,
  nextPeriod,
  recordStandIns,
  seated,
  seatPeriod,
  setStepping,
  spare,
  standIn,
  stepping,
  sweep,
  updateLatestStart,
  type Runner,
} from "./runners";
import { runOngoing, setOngoing } from "./turns";

const enum Turn {
  /** The turns on either side of a step can take this many overheads, if they end one job and turn one away. */
  Overheads = 6,
}

const enum Look {
  /** A closer look comes every two seconds, to check the clock and whatever no turn comes to. */
  Every = 20000,
}

/** Before this time the first job that is ready just runs, unless it is past its latest start. */
let quietUntil: Ticks = 0;
/** Before this time, nothing gets ahead of the job that has had the last step. */
export let calmUntil: Ticks = 0;
const longestLead = longStep + Turn.Overheads * overhead;
let checkAt: Ticks = 0;
/** When the dispatcher must have a turn. */
let lentUntil: Ticks = 0;
/** When the loop wanted its next turn, as the dispatcher last heard. At 0, it is to hear of the next sleep. */
let readyAt: Ticks = 0;
/** The dispatcher sleeps, and the next turn is the loop's. */
let isLent = false;
/** Nor is the loop asleep. */
export let isBusy = false;

/** @inline */
export function lookAgain(): void {
  quietUntil = calmUntil = readyAt = 0;
}

/** @inline */
export function setCalmUntil(time: Ticks): void {
  calmUntil = time;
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
  if (lentUntil < quietUntil) quietUntil = lentUntil;
  return seated.next || standIn ? 0 : readyAt;
}

/** Returns the job that is in its step, which the dispatcher is to end. */
export function returnTurns(): JobRecord | undefined {
  recordStandIns();
  const job = stepping;
  if (job && !job.task.observe) updateLatestStart(job);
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

/**
 * `coming` is the next period of a higher priority. If the job's step would make that late, and the period is worth
 * more than the time until then, this sets the timer and returns true.
 */
function waitsFor(coming: RankedSource | undefined, job: Runner, now: Ticks): boolean {
  calmUntil = coming && coming.due < quietUntil ? coming.due : quietUntil;
  if (!coming) return false;
  const lead = job.task.easyStep + Turn.Overheads * overhead - coming.slack;
  if (lead <= 0 || coming.priority < job.priority) return false;
  calmUntil -= lead;
  const wait = (coming.due < lentUntil ? coming.due : lentUntil) - now;
  if (wait > lead || coming.due < coming.task.restsUntil || ratio(coming.task.worth, wait) < job.priority)
    return false;
  setTimer(now + wait - readClock(), takeTurn);
  return true;
}

/** For the job with the highest priority, which has a slot. */
function proceed(job: Runner, coming: RankedSource | undefined, now: Ticks): Runner | undefined {
  // Dropping it would take time too.
  if (waitsFor(coming, job, now)) return;
  if (!isLate(job, now)) {
    if (job.step > 0 && !job.task.observe) updateLatestStart(job);
    return job.period ? job : announce(job);
  }
  if (job.step > 0 && job.task.priority) noteWaste(job.task, now);
  if (mayMissQuietly(job)) {
    missQuietly(job, now);
  } else {
    recordStandIns();
    kernel.end(seated.next!, Code.Missed);
  }
  quietUntil = 0;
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
    readyAt = 0;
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
  let coming: RankedSource | undefined;
  for (let source = ranking.lower; source.priority > floor; source = source.lower) {
    if (source.due <= now) {
      if (source.slot > 0) return proceed(source, coming, now);
      if (now <= source.latestStart || passOver(source, now, source.due < source.task.restsUntil)) {
        if (waitsFor(coming, source, now)) return;
        if (hasRoom && source.task.easySteps > 0) return source;
        quietUntil = calmUntil = 0;
        recordStandIns();
        nextPeriod(source);
        return announce(seatPeriod(source, source.due - source.period));
      }
    }
    if (!coming || source.due < coming.due) coming = source;
  }
  if (seated.next) return proceed(seated.next, coming, now);
  readyAt = coming ? coming.due : Limit.Wrap;
  isBusy = false;
  // The look has taken time, and a timer counts from when it is set.
  onIdle(kernel.tick());
  return void kernel.sleep();
}

/** With `coming`, nothing is ready until that period. The dispatcher need not hear of every sleep. */
function dozeOrChoose(coming: unknown, now: Ticks): Runner | undefined {
  if (!coming || readyAt === 0 || now >= quietUntil || now < lastReading() || kernel.overrunning.next)
    return choose(now === lastReading() ? now : kernel.tick());
  isBusy = false;
  setTimer(calmUntil - readClock(), takeTurn);
  return undefined;
}

/** The first job with a record, unless `source` has the higher priority. */
function higherOf(job: Runner, source: Runner): Runner {
  if (job.priority < source.priority) return source;
  if (job.task.observe) quietUntil = 0;
  return job;
}

/** It is given the time if that has just been read. It takes the closer look only if it must. */
export function takeTurn(now?: Ticks): void {
  if (!now) now = readClock();
  let job: RankedSource | undefined = ranking.lower;
  let coming: RankedSource | undefined;
  calmUntil = quietUntil;
  for (; job.due > now; job = job.lower) {
    if (job.due < calmUntil) {
      calmUntil = job.due;
      coming = job;
    }
  }
  if (seated.next) job = higherOf(seated.next, job) as RankedSource;
  isBusy = true;
  if (now > job.latestStart || now >= quietUntil) {
    job = dozeOrChoose(!job.task && coming, now) as RankedSource | undefined;
    if (!job) return;
  } else if (coming && coming.slack < longestLead && waitsFor(coming, job, now)) {
    return;
  }
  setOngoing(job);
  runOngoing();
}
