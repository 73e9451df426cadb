/** The periods that the priority loop turns away. It looks at one only when its job could start. */
import { Code } from "../codes";
import { count } from "../counts";
import { whole } from "../integers";
import { Limit, type Ticks } from "../limits";
import { ranking, traded, type RankedSource, type RankedTask } from "./ranking";

const enum Rest {
  /** A task whose jobs keep starting in vain rests this many times longer each time, */
  Growth = 4,
  /** up to half a minute. */
  Longest = 300000,
}

/** @internal */
interface Loser extends RankedTask {
  /** Its count of completed jobs at its last loss, and how long it is to rest if it loses the next as well. */
  doneAtLoss?: number;
  nextRest?: Ticks;
}

/** A task that has traded down has lost a job. */
export let isTradeTooDear = false;
let tradedAt: Ticks = 0;

/** @inline */
export function noteTrade(now: Ticks): void {
  isTradeTooDear = false;
  tradedAt = now;
}

/**
 * For a task that has traded down. A job that was released before the trade says nothing of it.
 * @inline
 */
function blameTrade(task: RankedTask, now: Ticks): void {
  if (now - tradedAt > task.window) isTradeTooDear = true;
}

/**
 * For a source whose job has not begun: counts as skipped the periods that are too late to start, or with `isAll`
 * every one that is due. Returns whether one is due still.
 */
export function passOver(source: RankedSource, now: Ticks, isAll?: boolean): boolean {
  const { task } = source;
  const late = now - source.due - (isAll ? 0 : source.slack + 1);
  if (late >= 0) {
    const periods = whole(late / source.period) + 1;
    source.due += periods * source.period;
    count(task, Code.Skipped, periods);
    if (task.priority! < task.density!) blameTrade(task, now);
  }
  source.latestStart =
    source.due < task.restsUntil || task.easySteps === 0 ? -Limit.Never : source.due + source.slack;
  return source.due <= now;
}

/**
 * For a periodic task whose job has started in vain.
 * @inline
 */
export function noteWaste(task: Loser, now: Ticks): void {
  if (task.priority! < task.density!) {
    blameTrade(task, now);
  } else {
    const rest = task.done === task.doneAtLoss ? task.nextRest! : 0;
    task.restsUntil = now + rest - task.window;
    task.nextRest = Math.min(rest > 0 ? rest * Rest.Growth : 2 * task.window, Rest.Longest);
    task.doneAtLoss = task.done;
  }
}

/**
 * A turn would never come to the last of the traded sources if those above it took all the time.
 * @inline
 */
export function checkTrade(now: Ticks): void {
  let source = ranking;
  for (let place = 1; place <= traded; place++) source = source.lower;
  if (traded > 1 && source.slot === 0 && source.due < now) passOver(source, now);
}
