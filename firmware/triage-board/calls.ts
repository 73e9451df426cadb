/** The application's calls, while the priority loop holds sources and jobs that the runtime cannot see. */
import type { Scheduler } from "../api";
import { Limit, type Ticks } from "../limits";
import type { SourceRecord, TaskRecord } from "../task";
import { kernel, lastReading, nextFree } from "./lent";
import { noteTrade, passOver } from "./periods";
import { ranking, rankSources, trade } from "./ranking";
import { findSpare, recordStandIns, seat, spare, standIn, stepping, sweep } from "./runners";
import { isBusy, lookAgain } from "./choice";

const { scheduler } = kernel;
const { release, cancel, stats, stop: stopAll } = scheduler;

/**
 * The pool is all but full, most likely of jobs that have run out of time.
 * @inline
 */
function makeRoom(): void {
  sweep();
  findSpare();
  if (nextFree[spare] === 0) lookAgain();
}

function isFullOnceRecorded(): unknown {
  recordStandIns();
  findSpare();
  return stepping && nextFree[spare] === 0;
}

/** While the loop is busy, a plain release need not rouse the dispatcher. */
const releaseQuickly: Scheduler["release"] = (handle, argument, cost, deadline, value) => {
  const task = handle as TaskRecord;
  if (
    !isBusy ||
    cost !== undefined ||
    deadline !== undefined ||
    value !== undefined ||
    kernel.own(handle).observe ||
    task.followPeriod ||
    // Only the dispatcher can evict a job in its step.
    ((standIn || stepping) && isFullOnceRecorded())
  )
    return release(handle, argument, cost, deadline, value);
  const job = kernel.submit(task, argument, task, kernel.tick());
  const arrival = job && job.arrival;
  if (job) seat(job);
  findSpare();
  if (nextFree[nextFree[spare]] === 0) makeRoom();
  return arrival;
};

/** Brings every count up to `now`. */
function catchUpCounts(now: Ticks, isAll?: boolean): void {
  recordStandIns();
  lookAgain();
  for (let source = ranking.lower; source.lower; source = source.lower) passOver(source, now, isAll);
}

export function gather(): void {
  noteTrade(lastReading());
  lookAgain();
  rankSources();
  // The application may have put its own there.
  if (scheduler.release === release) scheduler.release = releaseQuickly;
}

/** Puts the sources back into the queue. */
export function disperse(isAll?: boolean): void {
  catchUpCounts(lastReading(), isAll);
  trade(0);
  for (let source = ranking.lower; source.lower; source = source.lower) {
    ranking.lower = source.lower;
    source.task.restsUntil = -Limit.Never;
    kernel.schedule(source as unknown as SourceRecord);
  }
  if (scheduler.release === releaseQuickly) scheduler.release = release;
}

scheduler.cancel = (handle) => {
  // This comes first, since it may itself start the loop.
  if (cancel(handle)) return true;
  let source = ranking.lower;
  while (source.lower && source !== (handle as unknown)) source = source.lower;
  if (!source.lower) return false;
  passOver(source, lastReading(), true);
  disperse();
  return cancel(handle);
};

scheduler.stop = () => {
  kernel.rouse();
  disperse(true);
  stopAll();
};

scheduler.stats = (task) => {
  catchUpCounts(kernel.tick());
  return stats(task);
};
