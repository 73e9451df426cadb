/** Releases that the application asks for, one by one. */
import type { Job, Task } from "../api";
import { toTenths } from "../checks";
import type { Ticks } from "../limits";
import type { TaskRecord, Terms } from "../task";
import { lone, releaseAlone } from "./alone";
import { isIdle, isStopped, rouse } from "./dispatcher";
import { enqueue, submit } from "./releases";
import { isOwn, isPlain, own, setTerms } from "./tasks";

/** The terms of a release that brings its own. They are used before any callback can release again. */
const special = {} as Terms;

/** Releases a job as of `at`, after `rouse`. Returns its handle, unless it was dropped at once. */
export function post(task: TaskRecord, argument: unknown, terms: Terms, at: Ticks): Job | undefined {
  if (!isStopped) return enqueue(submit(task, argument, terms, at));
}

/** Returns the terms of a release, which may bring some of its own. */
function termsOf(task: TaskRecord, cost?: number, deadline?: number, value?: number): Terms {
  if (!isOwn(task) || (deadline === undefined && task.followPeriod)) own(task, true);
  if (cost === undefined && deadline === undefined && value === undefined) return task;
  setTerms(
    special,
    task,
    toTenths(cost, "cost", 1, task.cost, true),
    toTenths(deadline, "deadline", 1, task.window),
  );
  special.worth = toTenths(value, "value", 0, special.worth);
  return special;
}

export function release(
  given: Task,
  argument?: unknown,
  cost?: number,
  deadline?: number,
  value?: number,
): Job | undefined {
  const task = given as TaskRecord;
  if (
    !isIdle ||
    lone ||
    !isPlain(task) ||
    cost !== undefined ||
    deadline !== undefined ||
    value !== undefined
  ) {
    return post(task, argument, termsOf(task, cost, deadline, value), rouse());
  }
  return releaseAlone(task, argument);
}
