/**
 * The short cut for a job that no other is in the way of, which on most boards is most jobs. It takes no slot and
 * sees no policy. As soon as anything else happens it is adopted: released after the fact, in the ordinary way.
 */
import type { Job } from "../api";
import type { JobRecord, Link } from "../job";
import { Limit, type Ticks } from "../limits";
import { cancelTimer, leaveTimerOff, readClock, setTimer, yieldTo } from "../port";
import type { SourceRecord, TaskRecord } from "../task";
import { advanceTo, now } from "./clock";
import { alarm, isAsleep, rest, rouse, setAlarm, setAwake, wake } from "./dispatcher";
import { policy } from "./extensions";
import { isOverloaded } from "./overload";
import { lastHandle, submit, useHandle } from "./releases";
import { margin } from "./settings";
import { free, pool } from "./slots";
import { queue, schedule } from "./sources";
import { countCompleted } from "./stats";
import { choose, fail, reviewStep } from "./steps";

/** Stands for the latest call of `release`. */
export const request = { due: 0, period: Limit.Never } as SourceRecord;
/** The lone job's source: `request`, or the first in the queue. */
export let lone: SourceRecord | undefined;
/** Absent while the job of `request` has yet to start. */
let started: Ticks | undefined;

/**
 * On a scheduler that is idle. Returns the job's handle.
 * @inline
 */
export function releaseAlone(task: TaskRecord, argument: unknown): Job {
  lone = request;
  request.task = task;
  request.argument = argument;
  request.next = queue.next;
  started = undefined;
  cancelTimer();
  yieldTo(runAlone);
  return lastHandle + 1;
}

/** @inline */
export function isInLoneStep(): unknown {
  return lone && started !== undefined;
}

/**
 * Whether a period is due whose job is one step, and would preempt the current job without endangering any. Then it
 * may as well run alone.
 * @inline
 */
export function mayPass(source: SourceRecord | undefined, current: JobRecord): unknown {
  return (
    source &&
    source.due <= now &&
    source.task.easySteps === 1 &&
    source.due + source.task.window < current.deadline &&
    now + source.task.reserve < Math.min(current.latestStart, pool.soonest) &&
    free!.next &&
    (policy.mayPass ? policy.mayPass(source.task) : !isOverloaded)
  );
}

/** Does nothing if there is no lone job. */
export function adoptLoneJob(): void {
  if (lone) {
    if (lone !== request) queue.next = lone.next;
    // As of when it was due, so that no period is skipped.
    lone.task.backOff = 0;
    advanceTo(lone.due);
    const job = submit(lone, lone.task)!;
    policy.taskRelease(job, now);
    if (started !== undefined) {
      job.step = 1;
      choose(job);
    }
    lone = request.argument = undefined;
  }
}

/**
 * Several periods are due. If none is near its latest start, every policy would run the earliest deadline first.
 * Then this puts that source first, and returns its task. Otherwise it takes the ordinary way.
 */
function chooseAmongDue(): TaskRecord | undefined {
  let isCalm = lone !== request && lone!.due <= started!;
  let link: Link<SourceRecord> = queue;
  for (let source = lone; isCalm && source && source.due <= started!; source = link.next) {
    isCalm = started! - source.due < Math.min(source.task.leeway - margin, source.period);
    if (source.due + source.task.window < lone!.due + lone!.task.window) {
      link.next = source.next;
      source.next = lone;
      queue.next = lone = source;
    } else {
      link = source;
    }
  }
  if (isCalm) {
    started = readClock();
    return lone!.task;
  }
  started = undefined;
  if (lone === request) {
    rouse();
  } else {
    lone = undefined;
    wake();
  }
}

export function runAlone(): void {
  lone = lone || queue.next!;
  let task: TaskRecord | undefined = lone.task;
  started = readClock();
  const late = started - lone.due;
  if (late > task.leeway || late < 0 || late >= lone.period || (lone.next && lone.next.due <= started)) {
    task = chooseAmongDue();
    if (!task) return;
  }
  let result: unknown;
  try {
    result = task.body(0, lone.argument, free!.slot);
  } catch (error) {
    result = fail(error);
  }
  advanceTo(readClock());
  if (result || !lone || now - started > task.easyStep || now < started) return rejoin(task, result);
  useHandle();
  countCompleted(task, task.worth);
  if (lone === request) {
    lone = request.argument = undefined;
    if (alarm === Limit.Idle) leaveTimerOff();
    else rest();
  } else {
    lone.due += lone.period;
    if (lone.next && lone.next.due <= lone.due) {
      queue.next = lone.next;
      schedule(lone);
    }
    lone = undefined;
    setAlarm(queue.next!.due);
    if (isAsleep && alarm < Limit.Wrap) {
      setTimer(alarm - now, runAlone);
    } else {
      if (pool.soonest - margin < alarm) setAlarm(0);
      rest();
    }
  }
}

/** The step was not simply its job's last, or something else happened during it. */
function rejoin(task: TaskRecord, result: unknown): void {
  const ended = now;
  adoptLoneJob();
  setAwake();
  advanceTo(ended);
  reviewStep(task, started!, 0, result);
  rest();
}
