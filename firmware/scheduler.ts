/** The API: checks the application's arguments, and passes them on in ticks. */
import type { Job, Options, Scheduler, Source, Task } from "./api";
import { demand, toCallback, toCount, toTenths } from "./checks";
import { Code } from "./codes";
import { readStats } from "./counters";
import { createDispatcher } from "./dispatcher";
import { createDstar } from "./dstar";
import type { PolicyModule, TraceModule } from "./extensions";
import { quotient } from "./integers";
import type { Policy } from "./policy";
import { Limit, type Port, type Ticks } from "./port";
import { endSource, handleEdge } from "./sources";
import type { Runtime, SourceRecord, TaskRecord, Terms } from "./state";

export function createScheduler(port: Port, given?: Options): Scheduler {
  const options = given ?? {};
  demand(typeof options === "object", "options", "an object");
  // One spare slot lets a newcomer be weighed against a full pool.
  const size = toCount(options.capacity ?? 16, "capacity", Limit.Capacity) + 1;
  const maxStep = toTenths(options.maxStep ?? 10, "maxStep", true);
  const overhead = toTenths(options.overhead ?? port.dispatchTime, "overhead");
  const name = options.policy ?? "dstar";
  demand(maxStep + overhead <= 600000, "maxStep + overhead", "at most 60000");
  demand(name === "dstar" || name === "dover" || name === "edf", "policy", "dstar, dover or edf");
  toCallback(options.onOverload, "onOverload");
  toCallback(options.onError, "onError");

  const scheduler = {} as Scheduler;
  /** The terms of a release that brings its own. */
  const special: Terms = { runTime: 0, window: 0, reserve: 0, reward: 0 };
  let firstTask: TaskRecord | undefined;
  let policy: Policy;
  const runtime = createDispatcher(
    port,
    size,
    maxStep,
    overhead,
    options,
    (pool, abandon) => {
      const create = name === "dstar" ? createDstar : (port.load(name) as PolicyModule).create;
      policy = create(pool, abandon, size, port.allocate, options);
      return policy;
    },
    options.trace ? (port.load("trace") as TraceModule).create(options.trace, scheduler, port) : undefined,
  );

  function setTerms(terms: Terms, runTime: Ticks, window: Ticks, reward: number, steps = 1): void {
    terms.runTime = runTime;
    terms.window = window;
    terms.reward = reward;
    // One overhead for each step and one for the release; but a job that fits bare is given its chance.
    const dispatches = Math.max(steps, quotient(runTime - 1, maxStep) + 1) + 1;
    const fits = runTime <= window && overhead <= quotient(window - runTime, dispatches);
    terms.reserve = fits ? runTime + overhead * dispatches : window;
  }

  function own(task: Task): TaskRecord {
    const record = task as TaskRecord;
    demand(typeof task === "object" && record && record.owner === runtime, "task", "from this scheduler");
    return record;
  }

  function addSource(source: SourceRecord): Source {
    let link: Runtime | SourceRecord = runtime;
    while (link.nextSource) link = link.nextSource;
    link.nextSource = source;
    return source as Source;
  }

  scheduler.task = (definition) => {
    demand(typeof definition === "object" && definition, "a task", "an object");
    const task = {
      name: definition.name ?? "task",
      run: definition.run,
      onDrop: toCallback(definition.onDrop, "onDrop"),
      steps: toCount(definition.steps ?? 1, "steps", Limit.Longest),
      counts: port.allocate(Code.ValueHigh),
      owner: runtime,
      nextTask: firstTask,
    } as TaskRecord;
    demand(typeof task.name === "string", "name", "a string");
    demand(typeof task.run === "function", "run", "a function");
    const runTime = toTenths(definition.cost, "cost", true);
    const reward = definition.value === undefined ? runTime : toTenths(definition.value, "value");
    setTerms(task, runTime, toTenths(definition.deadline, "deadline", true), reward, task.steps);
    if (policy.declare) policy.declare(runTime, reward);
    firstTask = task;
    return task;
  };

  scheduler.release = (given, arg, cost, deadline, value) => {
    const task = own(given);
    if (cost === undefined && deadline === undefined && value === undefined) {
      return runtime.submit(task, arg, task, runtime.tick());
    }
    const runTime = cost === undefined ? task.runTime : toTenths(cost, "cost", true);
    const window = deadline === undefined ? task.window : toTenths(deadline, "deadline", true);
    // A task that is worth its cost stays so.
    const usual = task.reward === task.runTime ? runTime : task.reward;
    setTerms(special, runTime, window, value === undefined ? usual : toTenths(value, "value"), task.steps);
    return runtime.submit(task, arg, special, runtime.tick());
  };

  scheduler.every = (given, milliseconds, argument) => {
    const subject = own(given);
    const period = toTenths(milliseconds, "period", true);
    const now = runtime.tick();
    const source = addSource({ subject, argument, period, due: now + period, backlogEnd: 0 });
    runtime.nextDue = now;
    runtime.submit(subject, argument, subject, now);
    return source;
  };

  scheduler.watch = (given, pin, chosen, argument) => {
    const edge = chosen ?? "rising";
    const source: SourceRecord = {
      subject: own(given),
      argument,
      pin,
      edge,
      due: Limit.Never,
      backlogEnd: 0,
    };
    demand(pin !== undefined, "pin", "given");
    demand(edge === "rising" || edge === "falling" || edge === "both", "edge", "rising, falling or both");
    source.onEdge = () => handleEdge(runtime, source);
    source.listener = port.listen(pin, edge, source.onEdge);
    return addSource(source);
  };

  scheduler.cancel = (handle) => {
    if (!handle) return false;
    runtime.tick();
    return typeof handle === "object"
      ? endSource(runtime, handle as SourceRecord)
      : runtime.revoke(handle as Job);
  };

  scheduler.stats = (task) => readStats(firstTask, task && own(task));

  scheduler.stop = () => {
    while (runtime.nextSource) endSource(runtime, runtime.nextSource);
    runtime.revoke();
  };

  return scheduler;
}
