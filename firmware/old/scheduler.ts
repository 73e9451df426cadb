/** The API: checks the application's arguments, and passes them on in ticks. */
import type { Options, Scheduler, Source, Task } from "../api";
import { demand, demandType, toCount, toTenths } from "../checks";
import { Code } from "../codes";
import { readStats } from "./counters";
import { createDispatcher } from "./dispatcher";
import type { TraceModule } from "./extensions";
import { whole } from "../integers";
import { Limit, type Port } from "../port";
import type { SourceRecord, TaskRecord, Terms } from "./state";

export function createScheduler(port: Port, options: Options): Scheduler {
  /** The terms of a release that brings its own. */
  const special = {} as Terms;
  demandType(options, "options", special);
  const policy = options.policy || "dstar";
  demand(policy === "dstar" || policy === "dover" || policy === "edf", "policy", "dstar, dover or edf");
  const maxStep = toTenths(options.maxStep, "maxStep", 1, 100);
  const overhead = toTenths(options.overhead, "overhead", 0, port.dispatchTime);
  // One spare slot lets a newcomer be weighed against a full pool.
  const size = toCount(options.capacity, "capacity", 1024, 16) + 1;
  const runtime = createDispatcher(port, size, maxStep, overhead, options, policy);
  const { sources } = runtime;
  let firstTask: TaskRecord | undefined;

  /** What is not given comes from `task`. */
  function setTerms(terms: Terms, task: TaskRecord, cost?: number, deadline?: number, value?: number): Terms {
    const runTime = toTenths(cost, "cost", 1, task.runTime, true);
    const window = toTenths(deadline, "deadline", 1, task.window);
    // One overhead for each step; but a job that fits bare is given its chance.
    const dispatches = whole(Math.max(task.stepLimit, (runTime - 1) / maxStep + 1));
    const busy = runTime + port.pause * whole(runTime / Limit.Feed);
    terms.reserve = overhead < (window - busy) / dispatches ? busy + overhead * dispatches : window;
    terms.reward = toTenths(value ?? task.givenValue, "value", 0, runTime);
    terms.runTime = runTime;
    terms.window = window;
    return terms;
  }

  function own(task: Task): TaskRecord {
    demand(typeof task === "object" && task && (task as TaskRecord).owner === runtime, "task", "from task()");
    return task as TaskRecord;
  }

  const scheduler: Scheduler = {
    task: (definition) => {
      demandType(definition, "task", special);
      const task = {
        name: definition.name || "task",
        body: definition.run,
        dropped: definition.onDrop,
        stepLimit: toCount(definition.steps, "steps", Limit.Longest, 1),
        givenValue: definition.value,
        counts: port.allocate(Code.ValueHigh),
        owner: runtime,
        nextTask: firstTask,
      } as TaskRecord;
      demandType(task.name, "name", "");
      demandType(task.body, "run", demand);
      demandType(task.dropped || task.body, "onDrop", demand);
      setTerms(task, task, definition.cost, definition.deadline);
      runtime.declare(task);
      firstTask = task;
      return task;
    },

    release: (given, arg, cost, deadline, value) => {
      const task = own(given);
      return runtime.submit(
        task,
        arg,
        cost === undefined && deadline === undefined && value === undefined
          ? task
          : setTerms(special, task, cost, deadline, value),
        runtime.tick(),
      );
    },

    every: (task, period, argument) =>
      sources.addPeriod(own(task), argument, toTenths(period, "period", 1)) as Source,

    watch: (given, pin, edge, argument) => {
      const task = own(given);
      const kind = edge || "rising";
      demand(kind === "rising" || kind === "falling" || kind === "both", "edge", "rising, falling or both");
      return sources.addWatch(task, argument, pin, kind) as Source;
    },

    cancel: (handle) => {
      if (typeof handle === "object" && handle) return sources.close(handle as SourceRecord);
      return runtime.revoke(handle || -1);
    },

    stats: (task) => readStats(task ? own(task) : firstTask, task as undefined),

    stop: () => {
      sources.closeAll();
      // Once awake, nothing sets the timer but a dispatch.
      runtime.rouse();
      runtime.stopped = true;
      port.wake(Limit.Never);
      runtime.revoke();
    },
  };

  runtime.observe =
    (options.trace as undefined) &&
    (port.load("trace") as TraceModule).create(options.trace!, scheduler, port.allocate, (callback) => {
      if (port.attempt(callback, 0) === port) port.log(port.thrown, "trace");
    });
  return scheduler;
}
