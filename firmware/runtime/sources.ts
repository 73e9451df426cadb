/** The sources, in order of the time at which each is next due. */
import { Code } from "../codes";
import { delist, type Link } from "../job";
import { periodsAhead } from "../kernel";
import type { Queue, SourceRecord } from "../task";
import { now } from "./clock";
import { mustYield, rouse } from "./dispatcher";
import { policy } from "./extensions";
import { allowance } from "./overload";
import { admitArrivals, fillSlot, releasePeriod } from "./releases";
import { free } from "./slots";
import { count } from "./stats";

export const queue: Queue = { next: undefined, newest: undefined, changes: 0 };

/** For a source that is not in the queue. */
export function schedule(source: SourceRecord): void {
  let link: Link<SourceRecord> = queue.newest!;
  if (!link || link === source || queue.newest!.due > source.due) link = queue;
  while (link.next && link.next.due <= source.due) link = link.next;
  source.next = link.next;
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

function serve(source: SourceRecord): void {
  if (source.period === 0) {
    queue.newest = undefined;
    source.fire!();
    admitArrivals();
  } else {
    const job = releasePeriod(source);
    if (job) policy.taskRelease(job, now + allowance);
  }
}

/**
 * Serves each source that is due, once.
 * @inline
 */
export function serveSources(): void {
  const until = now;
  // Looking for an urgent job may itself serve sources.
  while (!mustYield() && queue.next && queue.next.due <= until) {
    const source = queue.next;
    queue.next = source.next;
    const { task, due } = source;
    // The usual case: a period on time, of a task that needs no closer look, with a slot to spare.
    if (until - due < source.period && task.leeway >= 0 && task.restsUntil <= due && free!.next) {
      const job = fillSlot(task, source.argument, task, due);
      source.due += source.period;
      schedule(source);
      policy.taskRelease(job, until + allowance);
    } else {
      serve(source);
    }
  }
}
