/** Turns `create`'s options, a task's definition and a period into records. On NodeMCU it is loaded for each call, and let go. */
import type { EveryOptions, Options, TaskDefinition } from "../api";
import type { Learn } from "../modules/learn";
import type { Adopt } from "../modules/least";
import type { Sources } from "../modules/sources";
import type { Waiting } from "../modules/wait";
import { Limit } from "../numbers";
import type { Policy } from "../policies/policy";
import { Few, list } from "../policies/pool";
import { GRAIN, NEVER, OVERHEAD, TENTH } from "../port";
import { demandTask, demandType, refuse, toCount, toTenths } from "./checks";
import { State, type Job, type Kernel, type Source, type Task } from "./records";
import { openSource, startPeriods } from "./sources";
import { rank } from "./standby";
import { setCost, toWindow } from "./terms";

type Extension = <Made>(name: string) => Made;

export function createKernel(options: Options): Kernel {
  demandType(options, "options", list);
  const maxStep = toTenths(options.maxStep, "maxStep", 1, 100);
  const overhead = toTenths(options.overhead, "overhead", 0, OVERHEAD);
  const release = toTenths(options.releaseOverhead, "releaseOverhead", 0, overhead);
  const drop = toTenths(options.dropOverhead, "dropOverhead", 0, overhead);
  const never = { due: NEVER } as Source;
  // Espruino finds a member sooner the earlier it was set, and an absent one last of all.
  return {
    now: 0,
    current: undefined,
    running: undefined,
    tracer: undefined,
    lone: undefined,
    interruptAt: NEVER,
    next: undefined,
    band: { next: undefined },
    // One tenth is within the error of two readings.
    longStep: (maxStep + 1) * TENTH,
    ordinary: { next: never },
    urgent: { next: never },
    background: { next: undefined },
    // A latest start is noticed only between steps. As much again absorbs what comes while a rescued job runs.
    lead: (maxStep + overhead + Math.max(maxStep + overhead, release + drop)) * TENTH,
    waiting: list,
    preemptedWorth: 0,
    isStopped: undefined,
    bar: 0,
    waryUntil: 0,
    older: { state: State.Free, slot: 1 } as Job,
    ranking: {},
    review: { due: NEVER, period: 0 } as Source,
    size: toCount(options.capacity == null ? Few.Jobs : options.capacity, "capacity", 1024),
    stepLength: maxStep,
    stepOverhead: overhead * TENTH,
    jobOverhead: release * TENTH,
    options,
    grain: GRAIN,
  } as Kernel;
}

/** Those that the options ask for. Returns the policy, unless that is D*. */
export function loadModules(kernel: Kernel, extension: Extension): Policy | undefined {
  const policy = kernel.options.policy;
  if (kernel.options.trace as unknown) kernel.tracer = extension("trace");
  if (kernel.size > Few.Jobs && policy !== "triage") {
    try {
      kernel.waiting = extension("trees");
    } catch {
      // The list makes the same decisions, in more time.
    }
  }
  if (policy === "triage" || policy === "dover" || policy === "edf") return extension(policy);
  if (policy && policy !== "dstar") refuse("policy", "dstar, triage, dover or edf");
}

export function createTask(kernel: Kernel, definition: TaskDefinition, extension: Extension): Task {
  demandType(definition, "task", kernel);
  const task = {
    body: definition.run,
    took: 0,
    easyStep: -1,
    worstStep: 0,
    hurry: undefined,
    learn: undefined,
    ready: definition.critical ? State.Critical : State.Ready,
    isShort: 1,
    done: 0,
    counts: {},
    place: 0,
    earned: 0,
    kernel,
    queue: definition.critical ? kernel.urgent : kernel.ordinary,
    worstJob: 0,
    stepsTooLong: 0,
    onDrop: definition.onDrop,
    sibling: undefined,
    name: definition.name || "task",
  } as Task;
  task.task = task;
  demandType(task.name, "name", "");
  demandType(task.body, "run", refuse);
  demandType(task.onDrop || refuse, "onDrop", refuse);
  demandType(definition.critical || false, "critical", true);
  // On Espruino even an absent member takes a block, so only what is given is set.
  if (definition.steps != null) task.givenSteps = toCount(definition.steps, "steps", Limit.Longest);
  if (definition.value != null) task.givenWorth = toTenths(definition.value, "value", 0);
  setCost(kernel, task, task, toTenths(definition.cost, "cost", 1, 1));
  if (definition.deadline != null) {
    task.window = toWindow(definition.deadline);
    if (task.budget > task.window) task.isShort = undefined;
    // A job that fits bare is given its chance.
    if (task.need > task.window) task.need = task.budget;
  }
  if (definition.wait != null) extension<Waiting>("wait").expect(task, definition.wait);
  if (definition.cost == null) extension<Learn>("learn")(task);
  if (definition.atLeast != null) extension<Adopt>("least")(task, definition.atLeast);
  if (definition.watchdog != null) extension<Adopt>("watchdog")(task, definition.watchdog);
  rank(kernel.ranking, task);
  return task;
}

/** Returns a source that is in no queue yet, or nothing after `stop`. */
export function createPeriod(
  kernel: Kernel,
  task: Task,
  period: number,
  argument: unknown,
  options: EveryOptions | undefined,
  releasePeriod: Source["fire"],
  extension: Extension,
): Source | undefined {
  demandTask(kernel, task);
  if (options) demandType(options, "options", task);
  const length = toTenths(period, "period", 1) * TENTH;
  const delay = toTenths(options && options.first, "first", 0, 0) * TENTH;
  const counted = options && options.times != null && extension<Sources>("sources").limit(options.times);
  if (kernel.isStopped) return;
  const source = openSource(task, argument);
  source.fire = counted || releasePeriod;
  startPeriods(source, length, kernel.now + delay);
  // The short cut would release without counting.
  if (counted) source.leeway = undefined;
  return source;
}
