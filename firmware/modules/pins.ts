/**
 * `dstar_pins`: `watch`. In a storm, handling edges would take the time of the jobs that matter. So a pin is masked when
 * it has asked for more than could be done, until its jobs would be done; and while a job that matters more needs the time.
 */
import type { Edge, WatchOptions } from "../api";
import { demandTask, demandType, refuse, toTenths } from "../kernel/checks";
import { count } from "../kernel/counts";
import { openSource, schedule } from "../kernel/sources";
import { State, type Create, type Job, type Source, type Task } from "../kernel/records";
import { IS_JS } from "../language";
import type { Time } from "../policies/policy";
import { GRAIN, openPin, TENTH, type EdgeListener, type Switch } from "../port";
import { openFilter, type Filter } from "./debounce";

export type Pins = (
  task: Task,
  pin: unknown,
  edge: Edge | undefined,
  argument: unknown,
  options?: WatchOptions,
) => Source | undefined;

export const create: Create<Pins> = (kernel, services) => {
  const sharedFilters: Record<number, Filter | undefined> = {};

  /** Whether a job of this task would take the time of a critical job, or of a more valuable one with no slack. */
  function mustWait(task: Task): boolean {
    if (task.ready === State.Critical) return false;
    if (kernel.band.next || kernel.now >= kernel.urgent.next.due) return true;
    const soon = kernel.now + kernel.lead + task.reserve;
    for (let job: Job | undefined = kernel.older; job; job = job.older) {
      if (job.state === State.Ready && job.worth > task.worth && job.due - job.need < soon) return true;
    }
    return false;
  }

  function connect(
    task: Task,
    pin: unknown,
    wanted: Edge,
    hear: EdgeListener,
    options: WatchOptions,
  ): Switch {
    demandType(options, "options", task);
    const watcher = {
      wanted,
      hear,
      steadyFor: Math.max(toTenths(options.debounce, "debounce", 0, 0) * TENTH - GRAIN, 0),
    };
    // Espruino has a watch for each callback, so there is nothing to share.
    const isShared = !IS_JS && options.shared;
    if (options.debounce == null && !isShared) return openPin(pin, wanted, hear);
    const filter = (isShared && sharedFilters[pin as number]) || openFilter(kernel, services, task, pin);
    if (isShared) sharedFilters[pin as number] = filter;
    return (isOn) => filter(watcher, isOn);
  }

  return (task, pin, given, argument, options) => {
    demandTask(kernel, task, true);
    const edge = given || "rising";
    if (edge !== "rising" && edge !== "falling" && edge !== "both") refuse("edge", "rising, falling or both");
    if (pin == null) refuse("pin", "given");
    if (kernel.isStopped) return;
    let isHeard = true;
    /** When the pin's jobs would be done, given the whole processor. */
    let busyUntil: Time = 0;

    function maskUntil(time: Time): void {
      source.due = time;
      schedule(task.queue, source);
    }

    function hear(age: Time): void {
      if (!isHeard) return;
      const now = services.rouse();
      // It is further ahead only if the clock has leapt.
      if (busyUntil < now || busyUntil - now - task.reserve > task.window!) busyUntil = now;
      const isStorm = busyUntil + task.need > now + task.window!;
      busyUntil += task.reserve;
      task.asked++;
      const handle = services.releaseJob(task, task, argument, now - age, task.window!);
      // An onDrop may have cancelled the watch.
      if ((!handle || isStorm || mustWait(task)) && isHeard) {
        count(task, "storms", 1);
        source.close!();
        maskUntil(busyUntil);
      }
    }

    const listen = connect(task, pin, edge, hear, options || {});
    listen(true);
    const source = openSource(task, argument);
    source.close = () => {
      isHeard = false;
      listen(false);
    };
    source.fire = () => {
      if (mustWait(task)) return maskUntil(kernel.now + kernel.longStep);
      isHeard = true;
      listen(true);
    };
    return source;
  };
};
