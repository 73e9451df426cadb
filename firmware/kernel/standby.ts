/**
 * Releasing a job only to drop it takes time too, so overload could feed itself. After a loss, the periodic sources that
 * do not fit beside better work, or are below the bar, go on standby: they leave the queue, and get a job only in idle time.
 */
import { unlink, type Link } from "../list";
import { exceeds, share } from "../numbers";
import type { Time } from "../policies/policy";
import { NEVER, openClock, TENTH } from "../port";
import { State, type Kernel, type Source, type Task } from "./records";
import { schedule } from "./sources";

const enum Review {
  /** Two seconds, in tenths: the time between reviews, while jobs are lost or any source is on standby. */
  Interval = 20000,
  /** The whole processor. */
  Full = 1000,
}

export const enum Place {
  /** From one task in the ranking to the next, so that the bar can move by less in whole numbers. */
  Step = 100,
}

/** Puts a task that is not in the ranking into its place by value per time, behind the critical ones. */
export function rank(link: Link<Task>, task: Task): void {
  for (let other = link.next; other && task.ready === State.Ready; other = other.next) {
    if (other.ready === State.Ready && !exceeds(other.worth, other.reserve, task.worth, task.reserve)) break;
    other.place += Place.Step;
    link = other;
  }
  task.next = link.next;
  link.next = task;
  task.place = (task.next ? task.next.place : 0) + Place.Step;
}

/** With no time, before any other source. */
export function reviewAt(kernel: Kernel, time?: Time): void {
  if (time == null) time = Math.min(kernel.now, kernel.ordinary.next.due) - TENTH;
  kernel.review.due = time;
  kernel.review.fire = review;
  kernel.review.argument = kernel;
  if (time < NEVER) schedule(kernel.ordinary, kernel.review);
}

/** Goes down the ranking and adds up the load, but pauses after the time of a step, or for a critical job. */
function review(timeout: Source): void {
  const kernel = timeout.argument as Kernel;
  const clock = openClock();
  const from = kernel.now;
  let task = kernel.reviewing;
  let isNeeded = !!task;
  if (from > kernel.waryUntil) kernel.bar = 0;
  if (!task) {
    kernel.load = 0;
    kernel.hasKept = false;
    kernel.room = NEVER;
  }
  for (task = task || kernel.ranking.next; task; task = task.next) {
    if (task.sibling && clock() > Math.min(from + kernel.lead, kernel.urgent.next.due)) break;
    for (let source = task.sibling; source; source = source.sibling) {
      // One that cannot fit its window gets only idle time anyway.
      if (source.period > 0 && (source.isStandby || task.need <= source.window!)) {
        const time = task.need + kernel.jobOverhead;
        const load = kernel.load + share(Review.Full, Math.min(time, source.period), source.period);
        const isStandby =
          ((load > Review.Full && kernel.hasKept) ||
            task.place < kernel.bar ||
            task.took / task.stepCount > kernel.room) &&
          task.ready === State.Ready;
        if (isStandby || from < kernel.waryUntil) isNeeded = true;
        if (!isStandby) {
          kernel.load = load;
          if (task.ready === State.Ready) kernel.hasKept = true;
          const room = source.window! - task.need - kernel.jobOverhead;
          if (room >= 0 && room < kernel.room) kernel.room = room;
        }
        if (isStandby && !source.isStandby) unlink(task.queue, source);
        if (source.isStandby && !isStandby) schedule(task.queue, source);
        source.isStandby = isStandby;
        // What it learned in overload must not keep it out afterwards.
        if (isStandby && task.need > task.reserve && task.need <= source.window!) task.need = task.reserve;
      }
    }
  }
  kernel.reviewing = task;
  reviewAt(kernel, task ? undefined : isNeeded ? from + Review.Interval * TENTH : NEVER);
}

/**
 * Fires the best source on standby whose period can still be served. Returns when to look again: 0 if it
 * did, or if the alarm has come meanwhile, and never if no source is on standby.
 */
export function findStandby(kernel: Kernel, alarm: Time): Time {
  const clock = openClock();
  let soonest = NEVER;
  for (let task = kernel.ranking.next; task; task = task.next) {
    for (let source = task.sibling; source; source = source.sibling) {
      if (!source.isStandby) continue;
      if (
        task.took / task.stepCount > kernel.room &&
        (task.stepCount > 1 || kernel.now + task.took + kernel.jobOverhead > alarm + kernel.room)
      ) {
        // Even begun in idle time, its step would cost better work a job. An only step can wait for a gap.
        soonest = Math.min(soonest, kernel.review.due);
      } else {
        if (clock() >= alarm) return 0;
        let due = source.due;
        if (kernel.now >= due) {
          const late = (kernel.now - due) % source.period;
          if (late + task.took < source.window!) {
            source.fire!(source);
            return 0;
          }
          due = kernel.now - late + source.period;
        }
        if (due < soonest) soonest = due;
      }
    }
  }
  return soonest;
}
