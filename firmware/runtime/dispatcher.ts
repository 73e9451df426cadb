/**
 * Scripts cannot be interrupted, so the scheduler works in turns. Each is one callback from the event loop: it
 * attends to whatever has fallen due, runs one step, and asks for another turn or goes to sleep.
 */
import { Code } from "../codes";
import { Limit, type Ticks } from "../limits";
import { believe, cancelTimer, closePort, leaveTimerOff, readClock, setTimer, yieldTo } from "../port";
import type { TaskRecord } from "../task";
import { adoptLoneJob, isInLoneStep, mayPass, runAlone } from "./alone";
import { advanceTo, now, tick, Trusted, windBack } from "./clock";
import { end } from "./endings";
import { policy } from "./extensions";
import { isOverloaded, reviewPool, setOverloaded } from "./overload";
import { admitArrivals } from "./releases";
import { margin, options, overhead } from "./settings";
import { arrivals, free, overrunning, pool } from "./slots";
import { queue, serveSources } from "./sources";
import { choose, fail, forgetStep, noteLength, reviewStep, running } from "./steps";

const enum Timeout {
  /** 50 ms: more than any timer is early. */
  Earliest = 500,
}

/** Before this time the current job just runs. At 0 or less, a turn is wanted in any case. Asleep, it is when to wake. */
export let alarm: Ticks = Limit.Idle;
/** No turn is in progress, and none has been asked for but a lone job's. */
export let isAsleep = true;
/** Asleep, with a slot free for a lone job. */
export let isIdle = true;
export let isStopped: boolean | undefined;
/** The overhead that the step in progress has really cost. */
let gap: Ticks;

/** @inline */
export function setAlarm(time: Ticks): void {
  alarm = time;
}

/** @inline */
export function setAwake(): void {
  isAsleep = isIdle = false;
  alarm = 0;
}

/** @inline */
export function mustYield(): unknown {
  return policy.urgentJob && policy.urgentJob();
}

/**
 * Shows the policy what has fallen due, in the paper's order, and chooses the job to run. Returns the time at
 * which its step starts, or nothing if the turn is over.
 */
function attend(): Ticks | undefined {
  if (gap < 0 || gap > Trusted.Span) {
    gap = overhead;
    tick();
  } else {
    advanceTo(now + gap);
  }
  const source = queue.next;
  if (alarm > 0 && running && mayPass(source, running)) {
    forgetStep();
    return void runAlone();
  }
  while (now >= Limit.Wrap) windBack();
  alarm = now + Trusted.Span;
  if (arrivals.next) admitArrivals();
  serveSources();
  choose(pool.current);
  if (
    !running ||
    running.latestStart < now ||
    pool.soonest < now + margin ||
    overrunning.next ||
    policy.urgentJob
  ) {
    reviewPool();
    choose((mustYield() as typeof running) || pool.current || overrunning.next);
    if (running !== pool.current || overrunning.next) alarm = 0;
    if (!running) return void rest();
  }
  if (pool.soonest - margin < alarm) alarm = pool.soonest - margin;
  if (queue.next && queue.next.due < alarm) alarm = queue.next.due;
  if (options.trace as unknown) {
    alarm = 0;
    running.task!.observe!(Code.Start, running, now);
  }
  return tick();
}

export function dispatch(): void {
  let started: Ticks | undefined = readClock();
  gap = started - now;
  choose(pool.current);
  if (
    started >= alarm ||
    gap < 0 ||
    !running ||
    (started > running.latestStart && running.deadline - started < running.cost - running.used)
  ) {
    started = attend();
    if (started === undefined) return;
  }
  const task = running!.task!;
  let result: unknown;
  try {
    result = task.body(running!.step++, running!.argument, running!.slot);
  } catch (error) {
    result = fail(error);
  }
  advanceTo(readClock());
  const ran = now - started;
  // The usual case: a step that breaks no record, of a job that goes on.
  if (
    result === true &&
    running &&
    ran <= task.longestStep &&
    ran >= 0 &&
    running.step < task.easySteps &&
    running.used + ran < running.cost
  ) {
    noteLength(task, ran);
    running.used += ran;
    running.latestStart += ran + (gap < overhead ? gap : overhead);
    forgetStep();
    yieldTo(dispatch);
  } else {
    endTurn(task, started, result);
  }
}

function endTurn(task: TaskRecord, started: Ticks, result: unknown): void {
  const ran = now - started;
  if (
    result ||
    !running ||
    ran > task.easyStep ||
    ran < 0 ||
    running.step > task.easySteps ||
    now > running.deadline
  ) {
    reviewStep(task, started, gap < overhead ? gap : overhead, result);
  } else {
    running.used += ran;
    end(running, Code.Completed);
  }
  if (pool.current) yieldTo(dispatch);
  else rest();
}

/** The timer has ended a sleep. Timers keep their delay when the date changes, so it is believed over the clock. */
export function wake(): void {
  alarm = Math.max(now, alarm);
  advanceTo(believe(readClock(), Math.max(now, alarm - Timeout.Earliest), alarm, alarm));
  setAwake();
  dispatch();
}

/** Ends a turn after which the policy may have nothing to run. */
export function rest(): void {
  if (isStopped) return;
  if (pool.current || overrunning.next || arrivals.next || alarm <= 0) return yieldTo(dispatch);
  if (isOverloaded) {
    setOverloaded(false);
    return rest();
  }
  isAsleep = true;
  isIdle = free!.next !== undefined;
  if (queue.next && queue.next.due < Limit.Never) {
    alarm = queue.next.due - now < Limit.Sleep ? queue.next.due : now + Limit.Sleep;
    setTimer(alarm - now, isIdle ? runAlone : wake);
  } else {
    alarm = Limit.Idle;
    leaveTimerOff();
  }
}

/** Comes before any change by the application: sees to it that a turn will attend, and returns the time. */
export function rouse(): Ticks {
  // A lone job that is in its step ends the turn itself.
  if (isAsleep && !isInLoneStep()) {
    cancelTimer();
    yieldTo(dispatch);
  }
  adoptLoneJob();
  tick();
  setAwake();
  return now;
}

/** @inline */
export function stopDispatching(): void {
  isStopped = true;
  closePort();
}
