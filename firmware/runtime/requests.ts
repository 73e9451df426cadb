/** Releases that the application asks for, one by one. */
import type { Job, Task } from "../api";
import { toTenths } from "../checks";
import { IS_JS } from "../integers";
import type { TaskRecord, Terms } from "../task";
import { lone, releaseAlone } from "./alone";
import { noteWorth } from "./overload";
import { enqueue, submit } from "./releases";
import { isIdle, isStopped, rouse } from "./sleep";
import { stepTime, unbilled } from "./steps";
import { isOwn, isPlain, own, setTerms } from "./tasks";

/** In Lua, the terms of a release that brings its own. They are used before any callback can release again. */
const special = {} as Terms;

/** Any release that cannot run alone. It may bring terms of its own. */
function post(
  task: TaskRecord,
  argument: unknown,
  cost?: number,
  deadline?: number,
  value?: number,
): Job | undefined {
  const ran = stepTime();
  let terms: Terms = task;
  if (!isOwn(task) || (deadline === undefined && task.followPeriod)) own(task, true);
  if (cost !== undefined || deadline !== undefined || value !== undefined) {
    terms = IS_JS ? ({} as Terms) : special;
    setTerms(
      terms,
      task,
      toTenths(cost, "cost", 1, task.cost, true),
      toTenths(deadline, "deadline", 1, task.window),
    );
    noteWorth((terms.worth = toTenths(value, "value", 0, terms.worth)));
  }
  if (!isStopped) return unbilled(ran, enqueue(submit(task, argument, terms, rouse())));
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
    return post(task, argument, cost, deadline, value);
  }
  return releaseAlone(task, argument);
}
