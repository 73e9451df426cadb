/** The API: checks the application's arguments, and passes them on in ticks. */
import { options, size } from "./settings";
import { jobIn, jobs } from "./slots";
import type { Scheduler, Source, TaskDefinition } from "../api";
import { refuse, toTenths } from "../checks";
import { Code } from "../codes";
import type { Timers, Waiting } from "../kernel";
import { publish } from "../port";
import type { SourceRecord } from "../task";
import { lone } from "./alone";
import { tick } from "./clock";
import { isStopped, rouse, stopDispatching } from "./sleep";
import { end } from "./endings";
import { extension, loadPolicy } from "./extensions";
import { enqueue, releasePeriod } from "./releases";
import { release } from "./requests";
import { closeSource, queue } from "./sources";
import { readStats } from "./stats";
import { stepTime, unbilled } from "./steps";
import { declareTask, own, tasks } from "./tasks";
import { addWatch } from "./watches";

/** Cancels one job, or with no handle all of them. */
function revoke(handle?: unknown): boolean {
  let isFound = false;
  for (let slot = 1; slot <= size; slot++) {
    if (jobIn(slot) && (!handle || jobs[slot].arrival === handle)) {
      isFound = true;
      end(jobs[slot], Code.Cancelled);
    }
  }
  return isFound;
}

export const scheduler: Scheduler = {
  release,

  task: (definition) => {
    return declareTask(definition as TaskDefinition);
  },

  every: (given, period, argument, settings) => {
    const ran = stepTime();
    const task = own(given);
    const source: SourceRecord = {
      next: undefined,
      due: 0,
      task,
      period: toTenths(period, "period", 1),
      argument,
    };
    if (isStopped) return undefined!;
    // Only tasks with a source have their rest wound back with the clock, so an older one could last for hours.
    source.due = task.restsUntil = rouse();
    queue.changes++;
    if (task.followPeriod) task.followPeriod(source);
    if (settings) extension<Timers>("timers").startLate(source, settings);
    else enqueue(releasePeriod(source));
    return unbilled(ran, source as Source);
  },

  watch: (given, pin, edge, argument, settings) => {
    const task = own(given, true);
    const kind = edge || "rising";
    if (kind !== "rising" && kind !== "falling" && kind !== "both") refuse("edge", "rising, falling or both");
    if (isStopped) return undefined!;
    return addWatch(task, pin, kind, argument, settings) as Source;
  },

  after: (task, delay, argument) =>
    isStopped
      ? undefined!
      : unbilled(stepTime(), extension<Timers>("timers").startAfter(task, delay, argument)),
  setPeriod: (source, period) =>
    unbilled(stepTime(), extension<Timers>("timers").changePeriod(source, period)),
  sleep: (ms) => unbilled(stepTime(), extension<Waiting>("wait").sleepFor(ms)),
  wait: () => unbilled(stepTime(), extension<Waiting>("wait").waitForCall()),

  cancel: (handle) => !!handle && unbilled(stepTime(), closeSource(handle as SourceRecord) || revoke(handle)),

  stats: (task) => {
    if (lone) rouse();
    tick();
    return readStats(task && own(task));
  },

  stop: () => {
    rouse();
    while (queue.next.next) closeSource(queue.next);
    stopDispatching();
    revoke();
  },

  tasks,
};

loadPolicy();
if (options.trace as unknown) extension("trace", options.trace);
publish(scheduler);
