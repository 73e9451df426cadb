/**
 * Scripts cannot be interrupted, so the scheduler works in turns. Each is one callback from the event loop: it
 * attends to whatever has fallen due, runs one step, and asks for another turn or goes to sleep.
 */
import { noteLength } from "../counts";
import { IS_JS } from "../integers";
import { isLeap, isLonger, type Ticks } from "../limits";
import { readClock, yieldTo } from "../port";
import type { TaskRecord } from "../task";
import { alarm, attend, forgetUrgentJob, isAlarmRaised, urgent, watchLatestStarts } from "./alarm";
import { mayPass, runDue } from "./alone";
import { advanceTo, now, tick } from "./clock";
import { completeCurrent } from "./endings";
import { longStep, margin, overhead } from "./settings";
import { sleep } from "./sleep";
import { pool } from "./slots";
import { queue } from "./sources";
import { choose, fail, forgetStep, inStep, reviewStep, running, started, startStep } from "./steps";

/** The overhead that the step in progress has really cost. */
let gap: Ticks = 0;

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
  if (source.due <= now && !isAlarmRaised() && !urgent && mayPass(source)) return void runDue();
  return attend();
}

export function dispatch(): void {
  startStep(readClock());
  gap = started! - now;
  choose(urgent || pool.current);
  if (
    started! >= alarm ||
    (IS_JS && isLeap(gap)) ||
    (started! >= inStep().latestStart && inStep().deadline - started! < inStep().cost - inStep().used)
  ) {
    startStep(answerAlarm());
    if (started === undefined) return;
  }
  const task = inStep().task!;
  let result: unknown;
  // Lua has no `++`, and the compiler's way round that is slow.
  const step = IS_JS ? 0 : inStep().step;
  if (!IS_JS) inStep().step = step + 1;
  try {
    result = task.body(IS_JS ? inStep().step++ : step, inStep().argument, inStep().slot);
  } catch (error) {
    result = fail(error);
  }
  const ran = readClock() - started!;
  // The usual case: a step that breaks no record, of a job that goes on.
  if (
    result !== true ||
    !running ||
    isLonger(ran, task.longestStep) ||
    running.step >= task.easySteps ||
    running.used + ran >= running.cost
  ) {
    return endTurn(task, ran, result);
  }
  advanceTo(started! + ran);
  noteLength(task, ran, longStep);
  running.used += ran;
  running.latestStart += ran + (gap < overhead ? gap : overhead);
  forgetStep();
  yieldTo(dispatch);
}

/** After any step but the usual one. */
export function endTurn(task: TaskRecord, ran: Ticks, result: unknown): void {
  // The next most usual: the last step of the current job, in time.
  if (
    !result &&
    running &&
    running === pool.current &&
    !isLonger(ran, task.longestStep) &&
    task.easySteps > 0 &&
    started! + ran <= running.deadline
  ) {
    advanceTo(started! + ran);
    noteLength(task, ran, longStep);
    running.used += ran;
    completeCurrent(task);
    forgetStep();
  } else {
    reviewStep(task, ran, gap < overhead ? gap : overhead, result);
    forgetUrgentJob();
  }
  rest();
}

/** Ends a turn after which another job, or none, may be the current one. */
export function rest(): void {
  if (!pool.current) return sleep();
  if (pool.soonest - margin < alarm) watchLatestStarts(pool.current);
  yieldTo(dispatch);
}
