/** Periods and pins: what releases jobs without a call from the application. */
import { Code } from "../codes";
import { count } from "./counters";
import { whole } from "../integers";
import { Limit, type Port } from "../port";
import type { Runtime, SourceRecord, Sources, TaskRecord } from "./state";

export function createSources(runtime: Runtime, port: Port): Sources {
  const sources = { nextDue: Limit.Never } as Sources;
  /** Stands before the first in the list. */
  const head = {} as SourceRecord;

  /** Masks a source's pin, if it has one, and has the next dispatch look at the sources again. */
  function mask(source: SourceRecord): void {
    if (source.listener) port.unlisten(source.listener);
    source.listener = false;
    runtime.tick();
    sources.nextDue = 0;
    runtime.rouse();
  }

  /**
   * Releases a job for an edge. In a storm, handling edges would take the time of the jobs that matter. So a
   * pin is masked when it has asked for more than could be done, until its jobs would be done; and while a
   * more valuable job has no slack.
   */
  function handleEdge(source: SourceRecord, task: TaskRecord): void {
    const now = runtime.tick();
    const due = (source.due > now && source.due < Limit.Never ? source.due : now) + task.reserve;
    source.due = due;
    if (
      !runtime.submit(task, source.argument, task, now) ||
      due > now + task.window ||
      runtime.isRescuing(task)
    ) {
      count(task.counts, Code.Storms, 1);
      mask(source);
    }
  }

  sources.addPeriod = (subject, argument, period) => {
    const now = runtime.tick();
    const source: SourceRecord = {
      subject,
      argument,
      period,
      due: now + period,
      nextSource: head.nextSource,
    };
    head.nextSource = source;
    sources.nextDue = 0;
    runtime.submit(subject, argument, subject, now);
    return source;
  };

  sources.addWatch = (subject, argument, pin, edge) => {
    const source: SourceRecord = { subject, argument, due: Limit.Never, nextSource: head.nextSource };
    const onEdge = (): void => {
      if (source.listener) handleEdge(source, subject);
    };
    source.arm = () => {
      source.listener = port.listen(pin, edge, onEdge);
    };
    if (!runtime.stopped) source.arm();
    head.nextSource = source;
    return source;
  };

  sources.close = (source) => {
    if (!source.subject || source.subject.owner !== runtime) return false;
    source.subject = false;
    mask(source);
    return true;
  };

  sources.closeAll = () => {
    for (let source = head.nextSource; source; source = source.nextSource) sources.close(source);
  };

  sources.serve = () => {
    let link = head;
    sources.nextDue = Limit.Never;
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
            if (late >= period) count(task.counts, Code.Skipped, whole(late / period));
            source.due = at + period;
            runtime.submit(task, source.argument, task, at);
          } else if (!runtime.isRescuing(task)) {
            source.due = Limit.Never;
            if (!source.listener) source.arm!();
          }
        }
        if (source.due < sources.nextDue) sources.nextDue = source.due;
      } else {
        link.nextSource = source.nextSource;
      }
    }
  };

  sources.windBack = () => {
    sources.nextDue = 0;
    for (let source = head.nextSource; source; source = source.nextSource) {
      if (source.due < Limit.Never) source.due -= Limit.Wrap;
    }
  };

  return sources;
}
