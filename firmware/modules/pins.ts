/**
 * `dstar_pins`: `watch`. In a storm, handling edges would take the time of the jobs that matter. So a pin is masked when
 * it has asked for more than could be done, until its jobs would be done; and while a job that matters more needs the time.
 */
import type { Edge, WatchOptions } from "../api";
import { openPin } from "../device";
import { demandTask, refuse } from "../kernel/checks";
import { count } from "../kernel/counts";
import { openSource, schedule } from "../kernel/sources";
import { State, type Create, type Job, type Source, type Task } from "../kernel/records";
import type { Time } from "../policies/policy";
import { load } from "../port";
import { ageOf } from "./debounce";
import type { Edges, Watch } from "./edges";

export type Pins = (
  task: Task,
  pin: unknown,
  edge: Edge | undefined,
  argument: unknown,
  options?: WatchOptions,
) => Source | undefined;

const enum Storm {
  /** Below the bar, each edge halves the pin's share of the processor, down to one part in so many. */
  Parts = 16,
}

export const create: Create<Pins> = (kernel, services) => {
  let openWithOptions: Edges | undefined;

  /** Whether a job of this task would take the time of a critical job, or of a more valuable one with no slack. */
  function mustWait(task: Task): boolean {
    if (task.ready === State.Critical) return false;
    if (kernel.band.next || kernel.now >= kernel.urgent.next.due) return true;
    if (task.ready !== State.Ready) return false;
    const soon = kernel.now + kernel.lead + task.reserve;
    for (let job: Job | undefined = kernel.older; job; job = job.older) {
      if (job.state === State.Ready && job.worth > task.worth && job.due - job.need < soon) return true;
    }
    // Edges are served before timers, so a period that is due may not have its job yet.
    for (let source = kernel.ordinary.next; source.due <= kernel.now; source = source.next!) {
      const other = source.task;
      if (source.period > 0 && other.worth > task.worth && source.due + source.window! - other.reserve < soon)
        return true;
    }
    return false;
  }

  return (task, pin, given, argument, options) => {
    demandTask(kernel, task, true);
    const edge = given || "rising";
    if (edge !== "rising" && edge !== "falling" && edge !== "both") refuse("edge", "rising, falling or both");
    if (pin == null) refuse("pin", "given");
    if (kernel.isStopped) return;
    if (options && !openWithOptions)
      openWithOptions = (load("edges") as { create: Create<Edges> }).create(kernel, services);
    const line: Watch = options
      ? openWithOptions!(task, pin, edge, options)
      : openPin(pin, edge, services.tick);
    /** When the pin's jobs would be done, given one part in `parts` of the processor. */
    let busyUntil: Time = 0;
    let parts = 1;

    function maskUntil(time: Time): void {
      source.due = time;
      schedule(task.queue, source);
    }

    function hear(): void {
      const now = services.rouse();
      // It is further ahead only if the clock has leapt.
      if (busyUntil < now || busyUntil - now - parts * task.reserve > task.window!) busyUntil = now;
      if (now >= kernel.waryUntil) parts = 1;
      else parts = task.place < kernel.bar ? Math.min(2 * parts, Storm.Parts) : Math.max(parts - 1, 1);
      const isStorm = busyUntil + task.need > now + task.window!;
      busyUntil += parts * task.reserve;
      const at = now - Math.max(ageOf(line, now, 0) - line.lag, 0);
      const handle = services.releaseJob(source, task, argument, at);
      if (line.onRelease) line.onRelease(handle);
      // Nothing listens if edges now join that job, or if an onDrop has cancelled the watch.
      if (line.onEdge && (!handle || isStorm || mustWait(task))) {
        count(task, "storms", 1);
        line.onEdge = undefined;
        line.listen(false);
        maskUntil(busyUntil);
      }
    }

    line.onEdge = hear;
    line.listen(true);
    const source = openSource(task, argument);
    source.close = () => {
      line.onEdge = undefined;
      line.listen(false);
      if (line.onClose) line.onClose();
    };
    source.fire = () => {
      if (mustWait(task)) return maskUntil(kernel.now + kernel.longStep);
      line.onEdge = hear;
      line.listen(true);
    };
    return source;
  };
};
