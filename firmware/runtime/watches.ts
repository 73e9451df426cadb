/**
 * Pins. In a storm, handling edges would take the time of the jobs that matter. So a pin is masked when it has
 * asked for more than could be done, until its jobs would be done; and while a job that matters more needs the time.
 */
import type { Edge, WatchOptions } from "../api";
import { Code } from "../codes";
import { delist } from "../job";
import type { OpenFilteredPin, OpenPin } from "../kernel";
import { Limit, type Ticks } from "../limits";
import { openPin, type EdgeListener } from "../port";
import type { SourceRecord, TaskRecord } from "../task";
import { now } from "./clock";
import { extension, policy } from "./extensions";
import { enqueue, submit } from "./releases";
import { margin, releaseOverhead } from "./settings";
import { rouse } from "./sleep";
import { pool } from "./slots";
import { queue, schedule } from "./sources";
import { count } from "../counts";

/** @inline */
export function addWatch(
  task: TaskRecord,
  pin: unknown,
  edge: Edge,
  argument: unknown,
  settings?: WatchOptions,
): SourceRecord {
  let isHeard: boolean;
  /** When the pin's jobs would be done, given the whole processor. */
  let busyUntil: Ticks = 0;

  /** Whether a job of this task would take the time of a critical job, or of a more valuable one with no slack. */
  function mustWait(): unknown {
    const soon = now + margin;
    const urgent = pool.soonest < soon && pool.mostUrgent();
    const job = urgent && urgent.worth > pool.current!.worth ? urgent : pool.current;
    return (
      !task.isCritical &&
      ((job && job.latestStart < soon && task.worth < job.worth) ||
        (policy.isRescuing && policy.isRescuing(task.worth, soon)))
    );
  }

  function listenFrom(due: Ticks): void {
    isHeard = due === Limit.Never;
    turn(isHeard);
    delist(queue, watch);
    queue.newest = undefined;
    watch.due = due;
    schedule(watch);
  }

  const hear: EdgeListener = (age) => {
    if (!isHeard) return;
    rouse();
    // It is further ahead only if the clock has been wound back.
    if (busyUntil < now || busyUntil > now + task.window + releaseOverhead) busyUntil = now;
    const isStorm = busyUntil + task.reserve > now + task.window;
    busyUntil += task.reserve + releaseOverhead;
    // An onDrop may have cancelled the watch.
    if ((!enqueue(submit(task, argument, task, now - age)) || isStorm || mustWait()) && isHeard) {
      count(task, Code.Storms, 1);
      listenFrom(busyUntil);
    }
  };

  const open: OpenPin = (wanted, listener, isRaw) => openPin(pin, wanted, listener, isRaw);
  const turn = settings
    ? extension<OpenFilteredPin>("pins")(task, pin, edge, hear, settings, open)
    : open(edge, hear);
  const watch: SourceRecord = {
    due: 0,
    period: 0,
    task,
    listen: () => {
      isHeard = false;
      turn(false);
    },
    fire: () => {
      listenFrom(mustWait() ? now + 1 : Limit.Never);
    },
  };
  listenFrom(Limit.Never);
  return watch;
}
