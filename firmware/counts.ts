/** A task's counters. */
import { Code } from "./codes";
import { IS_JS } from "./integers";
import type { JobRecord } from "./job";
import { Limit, type Ticks } from "./limits";
import type { TaskRecord, Terms } from "./task";

/** Stops short of where a 32-bit sum would turn negative. */
export function sum(a: number, b: number): number {
  return a < Limit.Never - b ? a + b : Limit.Never;
}

export function count(task: TaskRecord, code: Code, by: number): void {
  task.counts[code] = IS_JS ? Math.min(task.counts[code] + by, Limit.Never) : sum(task.counts[code], by);
}

/** @inline */
export function noteLength(task: TaskRecord, ran: Ticks, longStep: Ticks): void {
  if (ran > longStep && task.counts[Code.LongSteps] < Limit.Never) task.counts[Code.LongSteps]++;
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
    task.earned += terms.worth;
    if (task.earned >= Limit.Carry) carry(task);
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
