/** The time, as of the last reading that was checked against a change of date. */
import { IS_JS } from "../integers";
import { isLeap, Limit, type Ticks } from "../limits";
import { believe, readClock, windClockBack } from "../port";
import { alarm } from "./alarm";
import { policy } from "./extensions";
import { windWasteBack } from "./overload";
import { recycleHandles } from "./releases";
import { size } from "./settings";
import { isAsleep } from "./sleep";
import { jobIn, pool } from "./slots";
import { queue } from "./sources";
import { tasks } from "./tasks";

export let now: Ticks = 0;

/**
 * For a reading that is known to be sound.
 * @inline
 */
export function advanceTo(time: Ticks): void {
  now = time;
}

/** Reads the clock. */
export function tick(): Ticks {
  const reading = readClock();
  if (isLeap(reading - now)) {
    // With nothing due, any time is right, so long as some has passed.
    now = believe(reading, now, alarm === Limit.Idle ? alarm : now, isAsleep && alarm > now ? alarm : now);
  } else {
    now = reading;
  }
  return now;
}

/** Takes six hours off every time, so that comparisons stay plain and no sum overflows. */
export function windBack(): void {
  windClockBack();
  now -= Limit.Wrap;
  windWasteBack();
  recycleHandles();
  if (policy.windBack) policy.windBack();
  // Six hours add too few to pass 32 bits.
  if (!IS_JS)
    for (let index = 1; index <= tasks.length; index++)
      tasks[index - 1].done = Math.min(tasks[index - 1].done, Limit.Never);
  pool.soonest = -Limit.Idle;
  for (let slot = 1; slot <= size; slot++) {
    const job = jobIn(slot);
    if (job) {
      job.deadline -= Limit.Wrap;
      job.latestStart -= Limit.Wrap;
    }
  }
  for (let source = queue.next; source.due < Limit.Never; source = source.next!) {
    source.due -= Limit.Wrap;
    source.task.restsUntil = -Limit.Never;
  }
}
