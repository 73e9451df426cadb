/**
 * The short cut for a job that no other is in the way of, which on most boards is most jobs. It takes no slot and
 * sees no policy. As soon as anything else happens it is adopted: released after the fact, in the ordinary way.
 */
import type { Job } from "../api";
import { countPlain, noteLength } from "../counts";
import { IS_JS } from "../integers";
import type { JobRecord } from "../job";
import { isLonger, Limit, type Ticks } from "../limits";
import { believe, cancelTimer, leaveTimerOff, readClock, setTimer, yieldTo } from "../port";
import type { SourceRecord, TaskRecord } from "../task";
import { alarm, setAlarm } from "./alarm";
import { advanceTo, now } from "./clock";
import { endTurn, rest } from "./dispatcher";
import { policy } from "./extensions";
import { allowance } from "./overload";
import { releasePeriod, returnHandle, submit, takeHandle } from "./releases";
import { longStep, margin } from "./settings";
import { isAsleep, sleep, rouse, wake } from "./sleep";
import { free, hasRoom, pool } from "./slots";
import { queue, schedule } from "./sources";
import { choose, fail, started, startStep } from "./steps";

/** The lone job's task. Unless the application has released it, its source is the first in the queue. */
export let lone: TaskRecord | undefined;
/** When the application released it, and with what. */
let releasedAt: Ticks | undefined;
let releasedWith: unknown;

/**
 * On a scheduler that is idle. Returns the job's handle.
 * @inline
 */
export function releaseAlone(task: TaskRecord, argument: unknown): Job {
  lone = task;
  releasedAt = readClock();
  releasedWith = argument;
  startStep(undefined);
  cancelTimer();
  yieldTo(runReleased);
  return takeHandle();
}

/** @inline */
export function isInLoneStep(): unknown {
  return lone && started !== undefined;
}

/**
 * The lone job's time may not have been checked against a change of date yet.
 * @inline
 */
export function adoptLoneJob(task: TaskRecord): void {
  let job: JobRecord | undefined;
  if (releasedAt === undefined) {
    const source = queue.next;
    queue.next = source.next!;
    // As of when it was due, so that no period is skipped.
    task.restsUntil = -Limit.Never;
    advanceTo(source.due);
    job = releasePeriod(source);
  } else {
    returnHandle();
    advanceTo(believe(releasedAt, now, now, alarm));
    job = submit(task, releasedWith, task, now);
  }
  if (started !== undefined) {
    job!.step = 1;
    choose(job);
  }
  lone = releasedAt = releasedWith = undefined;
  policy.taskRelease(job!, now);
}

/**
 * For a lone job that has ended after more than an easy step. If it was in time and broke no record, it still needs no
 * adopting. Else a cost that is a little too low would make every job several times dearer.
 */
function needsReview(ran: Ticks): boolean {
  const task = lone!;
  if (isLonger(ran, task.longestStep) || started! + ran > (releasedAt ?? queue.next.due) + task.window)
    return true;
  noteLength(task, ran, longStep);
  return false;
}

function runReleased(): void {
  const task = lone!;
  startStep(readClock());
  // Asleep, the alarm is when the next source is due.
  if (started! >= alarm || started! - releasedAt! > task.leeway) {
    startStep(undefined);
    return void rouse();
  }
  let result: unknown;
  try {
    result = task.body(0, releasedWith, free);
  } catch (error) {
    result = fail(error);
  }
  const ended = readClock();
  if (result || !lone || ended < now || (ended - started! > task.easyStep && needsReview(ended - started!)))
    return endTurn(task, ended - started!, result);
  advanceTo(ended);
  countPlain(task);
  lone = releasedAt = releasedWith = undefined;
  if (alarm === Limit.Idle) leaveTimerOff();
  else sleep();
}

/**
 * Several periods may be due. Every policy would run the earliest deadline first, if the others are not near their
 * latest starts. Then this puts that source first, and returns it. Otherwise it takes the ordinary way.
 */
function chooseAmongDue(first: SourceRecord): SourceRecord | undefined {
  let link = first;
  while (link.next!.due <= started!) {
    let other = link.next!;
    if (other.due + other.task.window < first.due + first.task.window) {
      link.next = other.next;
      other.next = first;
      queue.next = other;
      other = first;
      first = queue.next;
    } else {
      link = other;
    }
    const { task } = other;
    const late: Ticks = started! - other.due;
    if (
      late >= other.period ||
      (late + margin > task.leeway && (task.observe || late + margin + task.reserve >= task.window))
    )
      return void wake();
  }
  const late: Ticks = started! - first.due;
  if (late < 0 || late > first.task.leeway || late >= first.period) return void wake();
  // In Lua the search takes less than a tick.
  if (IS_JS) startStep(readClock());
  return first;
}

/** The first source in the queue should be due. */
export function runDue(): void {
  let source: SourceRecord | undefined = queue.next;
  startStep(readClock());
  const late = started! - source.due;
  if (late < 0 || late > source.task.leeway || late >= source.period || source.next!.due <= started!) {
    source = chooseAmongDue(source);
    if (!source) return;
  }
  const task = source.task;
  lone = task;
  let result: unknown;
  try {
    result = task.body(0, source.argument, free);
  } catch (error) {
    result = fail(error);
  }
  const ended = readClock();
  if (result || !lone || (isLonger(ended - started!, task.easyStep) && needsReview(ended - started!)))
    return endTurn(task, ended - started!, result);
  lone = undefined;
  advanceTo(ended);
  countPlain(task);
  source.due += source.period;
  if (source.next!.due <= source.due) {
    queue.next = source.next!;
    schedule(source);
  }
  setAlarm(queue.next.due);
  if (isAsleep && alarm < Limit.Wrap) setTimer(alarm - ended, runDue);
  else rest();
}

/**
 * Whether a source's job may run alone, though there is a current job: it would preempt that, and endanger none.
 * @inline
 */
export function mayPass(source: SourceRecord): unknown {
  return (
    source.task.leeway >= 0 &&
    hasRoom() &&
    (policy.mayPass
      ? policy.mayPass(source, now)
      : source.due + source.task.window < pool.current!.deadline &&
        now + allowance + source.task.reserve <
          (pool.current!.latestStart < pool.soonest ? pool.current!.latestStart : pool.soonest))
  );
}
