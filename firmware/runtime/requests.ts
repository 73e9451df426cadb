/** Releases that the application asks for, one by one. */
import type { Job, Task } from "../api";
import { toTenths } from "../checks";
import { Limit, type Ticks } from "../limits";
import { readClock } from "../port";
import type { TaskRecord, Terms } from "../task";
import { lone, releaseAlone, request } from "./alone";
import { now } from "./clock";
import { isIdle, isStopped, rouse } from "./dispatcher";
import { enqueue, submit } from "./releases";
import { isOwn, own, setTerms } from "./tasks";

/** The terms of a release that brings its own. They are used before any callback can release again. */
const special = {} as Terms;

/** Releases a job as of `at`, after `rouse`. Returns its handle, unless it was dropped at once. */
export function post(task: TaskRecord, argument: unknown, terms: Terms, at: Ticks): Job | undefined {
  if (isStopped) return;
  request.task = task;
  request.argument = argument;
  request.due = at;
  const job = submit(request, terms);
  request.argument = undefined;
  return enqueue(job);
}

export function release(
  given: Task,
  argument?: unknown,
  cost?: number,
  deadline?: number,
  value?: number,
): Job | undefined {
  const task = given as TaskRecord;
  if (cost === undefined && deadline === undefined && value === undefined) {
    if (isIdle && !lone && isOwn(task) && task.leeway >= 0) {
      request.due = readClock();
      // A date that has gone forward shows when the job starts, if anything else is due.
      if (request.due >= now && request.due < Limit.Wrap) return releaseAlone(task, argument);
    }
    return post(own(task, true), argument, task, rouse());
  }
  own(task, !deadline);
  setTerms(
    special,
    task,
    toTenths(cost, "cost", 1, task.cost, true),
    toTenths(deadline, "deadline", 1, task.window),
  );
  special.worth = toTenths(value, "value", 0, special.worth);
  return post(task, argument, special, rouse());
}
