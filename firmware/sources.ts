/** Periods and pins: what releases jobs without a call from the application. */
import { Code } from "./codes";
import { count } from "./counters";
import { Limit } from "./port";
import type { Runtime, SourceRecord, TaskRecord } from "./state";

/**
 * Releases what is due, unmasks pins, and unlinks what has ended.
 * @inline lua
 */
export function serveSources(runtime: Runtime): void {
  let link: Runtime | SourceRecord = runtime;
  runtime.nextDue = Limit.Never;
  while (link.nextSource) {
    const source: SourceRecord = link.nextSource;
    const { subject: task, period } = source;
    const late = runtime.now - source.due;
    if (task) {
      link = source;
      if (late >= 0) {
        if (period) {
          // Counting from the due time avoids drift. After a stall, only the latest period gets a job.
          const at = runtime.now - (late % period);
          if (late >= period) count(task.counts, Code.Skipped, Math.floor(late / period));
          source.due = at + period;
          runtime.submit(task, source.argument, task, at);
        } else if (!runtime.isRescuing(task)) {
          source.due = Limit.Never;
          source.listener = source.listener || source.arm!();
        }
      }
      if (source.due < runtime.nextDue) runtime.nextDue = source.due;
    } else {
      link.nextSource = source.nextSource;
    }
  }
}

/** Masks a source's pin, if it has one, and has the next dispatch look at the sources again. */
export function mask(runtime: Runtime, source: SourceRecord): void {
  if (source.listener) runtime.port.unlisten(source.listener);
  source.listener = false;
  runtime.tick();
  runtime.nextDue = 0;
  runtime.rouse();
}

/**
 * Releases a job for an edge. In a storm, handling edges would take the time of the jobs that matter. So a
 * pin is masked when it has asked for more than could be done, until its jobs would be done; and while a
 * more valuable job has no slack.
 * @inline lua
 */
export function handleEdge(runtime: Runtime, source: SourceRecord, task: TaskRecord): void {
  if (source.listener) {
    const now = runtime.tick();
    const due = (source.due > now && source.due < Limit.Never ? source.due : now) + task.reserve;
    source.due = due;
    if (
      !runtime.submit(task, source.argument, task, now) ||
      due > now + task.window ||
      runtime.isRescuing(task)
    ) {
      count(task.counts, Code.Storms, 1);
      mask(runtime, source);
    }
  }
}
