/** Tasks, and the terms on which their jobs are released. */
import type { Task, TaskDefinition } from "../api";
import { demandType, refuse, toCount, toTenths } from "../checks";
import { Code } from "../codes";
import { IS_JS, whole } from "../integers";
import type { Adopt, Waiting } from "../kernel";
import { Limit, type Ticks } from "../limits";
import { allocate, pause, zero } from "../port";
import type { Observe, TaskRecord, Terms } from "../task";
import { extension, policy } from "./extensions";
import { noteWorth } from "./overload";
import { maxStep, options, overhead } from "./settings";

/** In order of declaration. */
export const tasks: TaskRecord[] = [];

/** Every turn that attends must take the long way, for a trace or for critical jobs. */
export let isAttentive: unknown = options.trace;

/** In Lua, where a table can be a key. */
const owned: Record<number, boolean> = {};

/**
 * Whether it is a task of this scheduler that needs no closer look when it is released.
 * @inline
 */
export function isPlain(task: TaskRecord): unknown {
  return (IS_JS ? task : owned[task as never]) && task.plainOwner === tasks;
}

/** @inline */
export function isOwn(task: TaskRecord): unknown {
  return IS_JS ? task && task.owner === tasks : owned[task as never];
}

export function own(task: Task, needsDeadline?: boolean): TaskRecord {
  if (!isOwn(task as TaskRecord)) refuse("task", "from task()");
  if (needsDeadline && (task as TaskRecord).followPeriod) refuse("deadline", "given");
  return task as TaskRecord;
}

/** `terms` is the task itself, unless a release has brought its own. */
export function setTerms(terms: Terms, task: TaskRecord, cost: Ticks, window: Ticks): void {
  // One overhead for each step; but a job that fits bare is given its chance.
  const steps = whole(Math.max(task.givenSteps || 1, (cost - 1) / maxStep + 1));
  const busy = pause === 0 ? cost : cost + pause * whole(cost / Limit.Feed);
  terms.reserve = overhead < (window - busy) / steps ? busy + overhead * steps : window;
  terms.leeway = task.observe ? -1 : window - terms.reserve - 1;
  terms.window = window;
  terms.cost = cost;
  task.easySteps = task.observe || task.cost > task.window ? 0 : steps;
  const worth = task.givenWorth ?? cost;
  if (IS_JS && terms === task) task.earned += task.done * (task.worth - worth);
  terms.worth = worth;
  noteWorth(worth);
}

/** @inline */
export function declareTask(definition: TaskDefinition): TaskRecord {
  demandType(definition, "task", tasks);
  const task = {
    body: definition.run,
    leeway: 0,
    easyStep: 0,
    easySteps: 0,
    done: zero,
    earned: zero,
    worth: 0,
    plainOwner: undefined,
    longestStep: 0,
    longestJob: 0,
    restsUntil: 0,
    counts: allocate(Code.LongSteps),
    name: definition.name || "task",
  } as TaskRecord;
  demandType(task.name, "name", "");
  demandType(task.body, "run", refuse);
  // On Espruino even an absent member takes a block, so only what is given is set.
  if (definition.onDrop) {
    task.dropped = definition.onDrop;
    demandType(task.dropped, "onDrop", refuse);
  }
  if (definition.steps !== undefined) task.givenSteps = toCount(definition.steps, "steps", Limit.Longest);
  if (definition.value !== undefined) task.givenWorth = toTenths(definition.value, "value", 0);
  if (options.trace as unknown) task.observe = extension<Observe>("trace");
  setTerms(
    task,
    task,
    toTenths(definition.cost, "cost", 1, 1, true),
    toTenths(definition.deadline, "deadline", 1, Limit.Wrap),
  );
  if (definition.wait !== undefined) extension<Waiting>("wait").expect(task, definition);
  if (definition.critical) {
    extension<Adopt>("critical")(task, definition);
    isAttentive = true;
  }
  if (!(definition.cost && definition.deadline)) extension<Adopt>("learn")(task, definition);
  if (policy.declare) policy.declare(task.cost, task.worth);
  if (IS_JS) task.owner = tasks;
  else owned[task as never] = true;
  if (task.leeway >= 0 && !task.followPeriod) task.plainOwner = tasks;
  tasks.push(task);
  return task;
}
