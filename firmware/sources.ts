/** Periods and pins: what releases jobs without a call from the application. */
import { Code } from "./codes";
import { add, count } from "./counters";
import { quotient } from "./integers";
import { Limit } from "./port";
import type { Runtime, SourceRecord } from "./state";

/** Releases what is due and unmasks pins, except those worth less than `rescued`. */
export function serveSources(runtime: Runtime, rescued: number): void {
  runtime.nextDue = Limit.Never;
  for (let source = runtime.nextSource; source; source = source.nextSource) {
    const task = source.subject;
    const period = source.period;
    const late = runtime.now - source.due;
    if (late >= 0) {
      if (period) {
        // Counting from the due time avoids drift. After a stall, only the latest period gets a job.
        const at = runtime.now - (late % period);
        if (late >= period)
          task.counts[Code.Skipped] = add(task.counts[Code.Skipped], quotient(late, period));
        source.due = at + period;
        runtime.submit(task, source.argument, task, at);
      } else if (task.reward > rescued) {
        source.due = Limit.Never;
        source.listener = runtime.port.listen(source.pin, source.edge!, source.onEdge!);
      }
    }
    if (source.due < runtime.nextDue) runtime.nextDue = source.due;
  }
}

/**
 * Releases a job for an edge. In a storm, handling edges would take the time of the jobs that matter, so
 * a pin is masked once it has asked for more than could be done, for as long as one of its jobs takes.
 */
export function handleEdge(runtime: Runtime, source: SourceRecord): void {
  if (source.listener === undefined) return;
  const task = source.subject;
  const now = runtime.tick();
  const backlog = Math.max(source.backlogEnd - now, 0) + task.reserve;
  source.backlogEnd = now + Math.min(backlog, task.window);
  const refused = !runtime.submit(task, source.argument, task, now);
  // A refused job's onDrop may have ended this source.
  if ((refused || backlog > task.window) && source.listener !== undefined) {
    runtime.port.unlisten(source.listener);
    source.listener = undefined;
    source.due = now + task.reserve;
    count(task.counts, Code.Storms);
    runtime.nextDue = now;
    runtime.rouse();
  }
}

/** Returns false if the source is not in the list. It keeps its own link, for a walk that stands on it. */
export function endSource(runtime: Runtime, source: SourceRecord): boolean {
  let link: Runtime | SourceRecord | undefined = runtime;
  while (link && link.nextSource !== source) link = link.nextSource;
  if (!link) return false;
  link.nextSource = source.nextSource;
  if (source.listener !== undefined) runtime.port.unlisten(source.listener);
  source.listener = undefined;
  source.due = Limit.Never;
  // The timer may be waiting for this source alone.
  runtime.nextDue = runtime.now;
  runtime.rouse();
  return true;
}
