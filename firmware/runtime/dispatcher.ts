/**
 * Scripts cannot be interrupted, so the scheduler works in turns. Each is one callback from the event loop: it
 * attends to whatever has fallen due, runs one step, and asks for another turn or goes to sleep.
 */
import { Code } from "../codes";
import { noteLength } from "../counts";
import { IS_JS } from "../integers";
import { remaining, type JobRecord } from "../job";
import { isLeap, isLonger, Limit, type Ticks } from "../limits";
import { believe, cancelTimer, closePort, leaveTimerOff, readClock, setTimer, yieldTo } from "../port";
import type { TaskRecord } from "../task";
import { adoptLoneJob, isInLoneStep, lone, mayPass, runDue } from "./alone";
import { advanceTo, now, tick, windBack } from "./clock";
import { completeCurrent } from "./endings";
import { policy } from "./extensions";
import { allowance, isOverloaded, reviewPool, setOverloaded } from "./overload";
import { admitArrivals } from "./releases";
import { longStep, margin, options, overhead } from "./settings";
import { arrivals, hasRoom, overrunning, pool } from "./slots";
import { queue, serveSources } from "./sources";
import { isAttentive } from "./tasks";
import { choose, fail, forgetStep, inStep, reviewStep, running } from "./steps";

const enum Timeout {
  /** 50 ms: more than any timer is early. */
  Earliest = 500,
}

/** Before this time the current job just runs. At 0, the next turn must attend. Asleep, it is when to wake. */
export let alarm: Ticks = Limit.Idle;
/** No turn is in progress, and none has been asked for but a lone job's. */
export let isAsleep = true;
/** Asleep, with a slot free for a lone job. */
export let isIdle = true;
export let isStopped: boolean | undefined;
/** A job that goes ahead of the current one, until the next look. */
let urgent: JobRecord | undefined;
/** The overhead that the step in progress has really cost. */
let gap: Ticks = 0;

/** @inline */
export function setAlarm(time: Ticks): void {
  alarm = time;
}

/** @inline */
export function mustYield(): JobRecord | undefined {
  return (isAttentive && policy.urgentJob && policy.urgentJob()) as JobRecord | undefined;
}

/** @inline */
function ownTurnAt(): Ticks {
  return policy.nextTurn ? policy.nextTurn() : Limit.Never;
}

/** No latest start is pressing while it is two steps away, or after the current job's end. */
function watchLatestStarts(job: JobRecord): void {
  const lead = allowance + remaining(job);
  const time = pool.soonest - (lead < margin ? lead : margin);
  if (time < alarm) alarm = time;
}

/** For when more than the current job's deadline is to be thought of. Returns whether there is a job to run. */
function review(): unknown {
  forgetStep();
  reviewPool();
  urgent = mustYield();
  choose(urgent || pool.current || (overrunning.next && ownTurnAt() > now ? overrunning.next : undefined));
  if (!running) return void sleep(true);
  if (overrunning.next) alarm = 0;
  else if (!urgent) watchLatestStarts(running);
  if (options.trace as unknown) {
    alarm = 0;
    running.task!.observe!(Code.Start, running, now);
  }
  return true;
}

/**
 * Shows the policy what has fallen due, in the paper's order, and chooses the job to run. Returns the time at
 * which its step starts, or nothing if the turn is over.
 */
function attend(): Ticks | undefined {
  while (now >= Limit.Wrap) windBack();
  alarm = Limit.Never;
  if (arrivals.next) admitArrivals();
  serveSources();
  if (queue.next.due < alarm) alarm = queue.next.due;
  choose(pool.current);
  if (pool.soonest - margin < alarm && running) watchLatestStarts(running);
  if (
    (!running || alarm <= now || running.latestStart <= now || overrunning.next || isAttentive) &&
    !review()
  ) {
    return;
  }
  const reading = readClock();
  return IS_JS && isLeap(reading - now) ? tick() : reading;
}

/** As `attend`, unless all that is due is a period whose job may run alone. */
function answerAlarm(): Ticks | undefined {
  forgetStep();
  if (IS_JS && isLeap(gap)) {
    gap = overhead;
    tick();
  } else {
    advanceTo(now + gap);
  }
  const source = queue.next;
  if (source.due <= now && alarm > 0 && !urgent && mayPass(source)) return void runDue();
  return attend();
}

export function dispatch(): void {
  let started: Ticks | undefined = readClock();
  gap = started - now;
  choose(urgent || pool.current);
  if (
    started >= alarm ||
    (IS_JS && isLeap(gap)) ||
    (started >= inStep().latestStart && inStep().deadline - started < inStep().cost - inStep().used)
  ) {
    started = answerAlarm();
    if (started === undefined) return;
  }
  const task = inStep().task!;
  let result: unknown;
  // Lua has no such operator.
  if (!IS_JS) inStep().step++;
  try {
    result = task.body(IS_JS ? inStep().step++ : inStep().step - 1, inStep().argument, inStep().slot);
  } catch (error) {
    result = fail(error);
  }
  const ran = readClock() - started;
  // The usual case: a step that breaks no record, of a job that goes on.
  if (
    result !== true ||
    !running ||
    isLonger(ran, task.longestStep) ||
    running.step >= task.easySteps ||
    running.used + ran >= running.cost
  ) {
    return endTurn(task, started, ran, result);
  }
  advanceTo(started + ran);
  noteLength(task, ran, longStep);
  running.used += ran;
  running.latestStart += ran + (gap < overhead ? gap : overhead);
  forgetStep();
  yieldTo(dispatch);
}

/** After any step but the usual one. */
export function endTurn(task: TaskRecord, started: Ticks, ran: Ticks, result: unknown): void {
  // The next most usual: the last step of the current job, in time.
  if (
    !result &&
    running &&
    running === pool.current &&
    !isLonger(ran, task.longestStep) &&
    task.easySteps > 0 &&
    started + ran <= running.deadline
  ) {
    advanceTo(started + ran);
    noteLength(task, ran, longStep);
    running.used += ran;
    completeCurrent(task);
    forgetStep();
  } else {
    reviewStep(task, ran, gap < overhead ? gap : overhead, result);
    if (urgent) alarm = 0;
    urgent = undefined;
  }
  rest();
}

/** The timer has ended a sleep. Timers keep their delay when the date changes, so it is believed over the clock. */
export function wake(): void {
  if (alarm < now || !isAsleep) alarm = now;
  advanceTo(
    believe(readClock(), alarm - now > Timeout.Earliest ? alarm - Timeout.Earliest : now, alarm, alarm),
  );
  isAsleep = isIdle = false;
  alarm = 0;
  dispatch();
}

/** Ends a turn after which another job, or none, may be the current one. */
export function rest(): void {
  if (!pool.current) return sleep();
  if (pool.soonest - margin < alarm) watchLatestStarts(pool.current);
  yieldTo(dispatch);
}

/** The same, where there is none. With `isFresh`, the turn has had no step. */
export function sleep(isFresh?: boolean): void {
  isAsleep = false;
  if (isStopped) return;
  const turnAt = ownTurnAt();
  if (
    (overrunning.next && turnAt > now) ||
    arrivals.next ||
    (isAttentive && alarm <= 0 && policy.urgentJob)
  ) {
    alarm = 0;
    return yieldTo(dispatch);
  }
  if (isOverloaded && turnAt > now) {
    setOverloaded(false);
    return sleep();
  }
  isAsleep = true;
  isIdle = turnAt === Limit.Never && hasRoom();
  alarm = turnAt < queue.next.due ? turnAt : queue.next.due;
  if (isFresh && turnAt <= now) {
    policy.takeTurn!(now);
  } else if (alarm < Limit.Never) {
    if (alarm - now > Limit.Sleep) alarm = now + Limit.Sleep;
    setTimer(alarm - now, isIdle ? runDue : turnAt < Limit.Never ? policy.takeTurn! : wake);
  } else {
    alarm = Limit.Idle;
    leaveTimerOff();
  }
}

/** Comes before any change by the application: sees to it that a turn will attend, and returns the time. */
export function rouse(): Ticks {
  if (isAsleep) {
    // A job that is in its step ends the turn itself.
    const job = policy.adopt && policy.adopt();
    if (job) {
      choose(job);
    } else if (!isInLoneStep()) {
      cancelTimer();
      yieldTo(dispatch);
    }
  }
  if (lone) adoptLoneJob(lone);
  tick();
  isAsleep = isIdle = false;
  alarm = 0;
  return now;
}

/** @inline */
export function stopDispatching(): void {
  isStopped = true;
  closePort();
}
