/** A task's counters. */
import { Code } from "./codes";
import { IS_JS } from "./integers";
import type { JobRecord } from "./job";
import { Limit, type Ticks } from "./limits";
import type { TaskRecord, Terms } from "./task";

function sumIn32Bits(a: number, b: number): number {
  return a < Limit.Never - b ? a + b : Limit.Never;
}

/**
 * Stops short of where a 32-bit sum would turn negative.
 * @inline
 */
export function sum(a: number, b: number): number {
  return IS_JS ? Math.min(a + b, Limit.Never) : sumIn32Bits(a, b);
}

export function count(task: TaskRecord, code: Code, by: number): void {
  task.counts[code] = sum(task.counts[code], by);
}

/** @inline */
export function noteLength(task: TaskRecord, ran: Ticks, longStep: Ticks): void {
  if (ran > longStep && task.counts[Code.LongSteps] < Limit.Never) task.counts[Code.LongSteps]++;
}

/**
 * For any step. One that is no longer than `easyStep` can do without.
 * @inline
 */
export function noteStep(task: TaskRecord, ran: Ticks, longStep: Ticks): void {
  noteLength(task, ran, longStep);
  if (ran > task.longestStep) task.longestStep = ran;
  task.easyStep = Math.min(task.longestStep, task.cost, longStep);
}

/**
 * For a job that has ended, in any way.
 * @inline
 */
export function noteUse(task: TaskRecord, job: JobRecord): void {
  if (job.used > task.longestJob) task.longestJob = job.used;
}

/** Lua keeps a sum of values below Limit.Carry. */
function carry(task: TaskRecord): void {
  task.earned -= Limit.Carry;
  count(task, Code.Carries, 1);
}

/** @inline */
export function countCompleted(task: TaskRecord, terms: Terms | JobRecord): void {
  task.done++;
  // JavaScript's numbers are wide enough for ever. There, `earned` is only what the jobs were worth beyond the task.
  if (IS_JS) {
    if (terms.worth !== task.worth) task.earned += terms.worth - task.worth;
  } else {
    const earned = task.earned + terms.worth;
    task.earned = earned;
    if (earned >= Limit.Carry) carry(task);
  }
}

/**
 * For a job that is worth what its task is.
 * @inline
 */
export function countPlain(task: TaskRecord): void {
  if (IS_JS) task.done++;
  else countCompleted(task, task);
}
