/** The things that release a task's jobs, and the queues in which they wait. */
import { unlink } from "../list";
import { quotient } from "../numbers";
import type { Time } from "../policies/policy";
import { GRAIN } from "../port";
import { count } from "./counts";
import type { Queue, Source, Task } from "./records";

/** Puts a source into a queue, behind any that are due at the same time. */
export function schedule(link: Queue, source: Source): void {
  while (link.next.due <= source.due) link = link.next as Queue;
  source.next = link.next;
  link.next = source;
}

/** Returns a source that is in no queue yet. */
export function openSource(task: Task, argument: unknown): Source {
  return (task.sibling = {
    due: 0,
    task,
    period: 0,
    fire: undefined,
    isStandby: undefined,
    argument,
    window: task.window,
    sibling: task.sibling,
  });
}

/** Returns false if it had ended. Its jobs go on. */
export function closeSource(source: Source): boolean {
  let link: Task | Source | undefined = source.task;
  while (link && link.sibling !== source) link = link.sibling;
  if (link) {
    link.sibling = source.sibling;
    if (source.isStandby) skip(source);
    else unlink(source.task.queue, source);
    if (source.close) source.close();
  }
  return !!link;
}

/** Makes a source periodic from `due` on. */
export function startPeriods(source: Source, period: Time, due: Time): void {
  const task = source.task;
  source.period = period;
  source.window = task.window || period + 2 * GRAIN;
  source.leeway = undefined;
  if (task.budget <= source.window || task.learned) source.leeway = Math.min(source.window, period);
  source.origin = source.due = due - GRAIN;
  source.turns = 0;
}

/** After a stall, or on standby, only the latest period gets a job. */
export function skip(source: Source): void {
  const periods = quotient(Math.max(source.task.kernel.now - source.due, 0), source.period);
  count(source.task, "skipped", periods);
  source.turns! += periods;
  source.due = source.origin! + source.period * source.turns!;
}
