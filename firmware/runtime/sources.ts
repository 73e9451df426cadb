/** The sources, in order of the time at which each is next due. */
import { Code } from "../codes";
import { delist, type Link } from "../job";
import { periodsAhead } from "../kernel";
import { Limit } from "../limits";
import type { Queue, SourceRecord } from "../task";
import { mustYield } from "./alarm";
import { now } from "./clock";
import { policy } from "./extensions";
import { allowance, goesFirst, isOverloaded } from "./overload";
import { admitArrivals, openJob, releasePeriod } from "./releases";
import { rouse } from "./sleep";
import { hasRoom } from "./slots";
import { count } from "../counts";

export const queue: Queue = { next: { due: Limit.Never + 1 } as SourceRecord, newest: undefined, changes: 0 };

/** For a source that is not in the queue. */
export function schedule(source: SourceRecord): void {
  let link: Link<SourceRecord> = queue.newest!;
  if (!link || link === source || (link as SourceRecord).due > source.due) link = queue;
  while (link.next!.due <= source.due) link = link.next!;
  source.next = link.next!;
  link.next = queue.newest = source;
}

/** Returns false if the source had ended, or is none of this scheduler's. */
export function closeSource(source: SourceRecord): boolean {
  rouse();
  if (!delist(queue, source)) return false;
  queue.newest = undefined;
  if (source.period !== 0) queue.changes++;
  count(source.task, Code.Skipped, -periodsAhead(source, now));
  if (source.listen) source.listen(false);
  return true;
}

/**
 * Serves each source that is due, once.
 * @inline
 */
export function serveSources(): void {
  const until = now;
  let hasServed: boolean | undefined;
  // Looking for an urgent job may itself serve sources.
  while (!mustYield() && queue.next.due <= until) {
    const source = queue.next;
    const { task, due } = source;
    if (isOverloaded) {
      if (hasServed && goesFirst(task.worth) && !task.isCritical) break;
      hasServed = true;
    }
    queue.next = source.next!;
    // The usual case: a period on time, of a task that needs no closer look.
    if (until - due < source.period && task.easySteps > 0 && task.restsUntil <= due && hasRoom()) {
      const job = openJob(task, source.argument, task, due);
      source.due += source.period;
      schedule(source);
      policy.taskRelease(job, until + allowance);
    } else if (source.period !== 0) {
      const job = releasePeriod(source);
      if (job) policy.taskRelease(job, now + allowance);
    } else {
      queue.newest = undefined;
      source.fire!();
      admitArrivals();
    }
  }
}
