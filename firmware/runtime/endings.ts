/** A job's one end. Its slot is free before the application hears of it. */
import type { DropReason } from "../api";
import { Code, listNames, NAMES } from "../codes";
import { IS_JS } from "../integers";
import { delist, type JobRecord } from "../job";
import type { TaskRecord } from "../task";
import { call, depth } from "./callbacks";
import { now } from "./clock";
import { policy } from "./extensions";
import { noteLoss } from "./overload";
import { stopAwaiting } from "./promises";
import { dequeue } from "./releases";
import { freeSlot, overrunning, pool } from "./slots";
import { count, countCompleted, noteUse } from "../counts";
import { forgetJob, running } from "./steps";

const enum Hooks {
  /** How deep hooks may nest before a refusal stops calling onDrop, which might release again. */
  Deepest = 4,
}

/** Takes a job out of wherever it is. */
export function withdraw(job: JobRecord): void {
  if (job === pool.current) {
    policy.taskCompletion(now);
  } else {
    dequeue(job);
    delist(overrunning, job);
    policy.withdraw(job);
    if (IS_JS) stopAwaiting(job);
  }
}

/**
 * Counts a job that did not complete, and tells the application.
 * @inline
 */
function noteDrop(task: TaskRecord, reason: Code, job: JobRecord, argument: unknown): void {
  count(task, reason, 1);
  if (reason <= Code.Full) noteLoss(task, job);
  if (task.dropped && (depth < Hooks.Deepest || reason === Code.Cancelled)) {
    call(task.name, task.dropped, (IS_JS ? listNames() : NAMES)[reason - 1] as DropReason, argument);
  }
}

/** With a `stake`, the job is nowhere already: the policy has given it up, or it has only just been released. */
export function end(job: JobRecord, outcome: Code, stake?: number): void {
  const task = job.task!;
  const { argument } = job;
  if (task.observe && task.observe(outcome, job, now, stake)) return;
  if (stake === undefined) withdraw(job);
  if (job === running) forgetJob();
  noteUse(task, job);
  job.arrival = 0;
  freeSlot(job);
  if (outcome === Code.Completed) countCompleted(task, job);
  else noteDrop(task, outcome, job, argument);
}

/**
 * The same for the current job, done in time, of a task that nothing observes.
 * @inline
 */
export function completeCurrent(task: TaskRecord): void {
  policy.taskCompletion(now);
  noteUse(task, running as JobRecord);
  countCompleted(task, running as JobRecord);
  freeSlot(running as JobRecord);
}
