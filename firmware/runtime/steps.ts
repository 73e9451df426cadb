/** What follows from a call of a job's `run`: from the time that it took, and the result that it gave. */
import { Code } from "../codes";
import { noteStep } from "../counts";
import { IS_JS } from "../integers";
import type { JobRecord } from "../job";
import { isPromise } from "../kernel";
import type { Ticks } from "../limits";
import { longestStall, readClock } from "../port";
import { forgoShortCuts, type TaskRecord } from "../task";
import { lone } from "./alone";
import { report } from "./callbacks";
import { now, tick } from "./clock";
import { end, withdraw } from "./endings";
import { awaitPromise } from "./promises";
import { enqueue } from "./releases";
import { longStep, maxStep, overhead } from "./settings";
import { rouse } from "./sleep";
import { overrunning } from "./slots";

/** The job that is in its step: false once it has ended in that step, and absent between steps. */
export let running: JobRecord | false | undefined;
/** When the step began, moved on by the scheduler's own time within it. Absent from a sleep until a step begins. */
export let started: Ticks | undefined;
let thrown: unknown;

/** For a `run` that threw. This function itself stands for the result. */
export function fail(error: unknown): unknown {
  thrown = error;
  return fail;
}

/** @inline */
export function startStep(time: Ticks | undefined): void {
  started = time;
}

/**
 * How long the step has run. Outside a step it means nothing.
 * @inline
 */
export function stepTime(): Ticks {
  return readClock() - (started || 0);
}

/** Ends a call that a step may have made when it had run for `ran`, so that its job is not billed for the call. */
export function unbilled<Result>(ran: Ticks, result: Result): Result {
  if (running) started = readClock() - ran;
  return result;
}

/**
 * Where it is known that there is one.
 * @inline
 */
export function inStep(): JobRecord {
  return running as JobRecord;
}

/** @inline */
export function choose(job: JobRecord | undefined): void {
  running = job;
}

/** @inline */
export function forgetJob(): void {
  running = false;
}

/** @inline */
export function forgetStep(): void {
  running = undefined;
}

/**
 * Settles any step. `gap` is the overhead that was really spent on it: charging all that was reserved would give
 * a rescued job slack, and let the very jobs that it had beaten preempt it.
 */
export function reviewStep(task: TaskRecord, ran: Ticks, gap: Ticks, result: unknown): void {
  if (lone) {
    rouse();
    // Being adopted costs more than the short cut saves.
    if (result === true) forgoShortCuts(task);
  } else {
    tick();
  }
  // The date has changed during the step.
  if (ran < 0 || ran > longestStall()) ran = 0;
  noteStep(task, ran, longStep);
  if (running) {
    running.used += ran;
    // A job that polls would never use up its cost. So once it has had its steps, each costs at least a gap.
    if (ran < gap && running.step >= (task.givenSteps || 1) && running.step > (running.cost - 1) / maxStep) {
      running.cost -= gap - ran;
    }
    // What is left of the reserve always covers the rest of the cost, and one more dispatch.
    running.latestStart = Math.min(
      running.latestStart + ran + gap,
      running.deadline - running.cost + running.used - overhead,
    );
  }
  if (!(task.observe && task.observe(Code.End, running || undefined, now, result !== fail && result))) {
    if (result === fail) report(thrown, task.name);
    const job = running;
    if (job) {
      if (result === fail) {
        end(job, Code.Error);
      } else if (!result) {
        end(
          job,
          now <= job.deadline ? Code.Completed : job === overrunning.next ? Code.Overrun : Code.Missed,
        );
      } else if (IS_JS && isPromise(result)) {
        awaitPromise(job, result as PromiseLike<unknown>);
      } else if (job.used >= job.cost) {
        rouse();
        withdraw(job);
        enqueue(job);
      }
    }
  }
  thrown = undefined;
  forgetStep();
}
