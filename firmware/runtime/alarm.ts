/** When a turn must do more than run a step, and what it does then. */
import { Code } from "../codes";
import { IS_JS } from "../integers";
import { remaining, type JobRecord } from "../job";
import { isLeap, Limit, type Ticks } from "../limits";
import { readClock } from "../port";
import { now, tick, windBack } from "./clock";
import { policy } from "./extensions";
import { allowance, reviewPool } from "./overload";
import { admitArrivals } from "./releases";
import { margin, options } from "./settings";
import { ownTurnAt, sleep } from "./sleep";
import { arrivals, overrunning, pool } from "./slots";
import { queue, serveSources } from "./sources";
import { choose, forgetStep, running } from "./steps";
import { isAttentive } from "./tasks";

/** Nothing needs attention before this time: the current job just runs, or the scheduler sleeps. */
export let alarm: Ticks = Limit.Idle;
/** A job that goes ahead of the current one, until the next look. */
export let urgent: JobRecord | undefined;

/** @inline */
export function setAlarm(time: Ticks): void {
  alarm = time;
}

/**
 * The next turn must attend, whatever the time.
 * @inline
 */
export function raiseAlarm(): void {
  alarm = 0;
}

/** @inline */
export function isAlarmRaised(): boolean {
  return alarm <= 0;
}

/**
 * After a step that may have ended the urgent job.
 * @inline
 */
export function forgetUrgentJob(): void {
  if (urgent) raiseAlarm();
  urgent = undefined;
}

/** @inline */
export function mustYield(): JobRecord | undefined {
  return (isAttentive && policy.urgentJob && policy.urgentJob()) as JobRecord | undefined;
}

/** No latest start is pressing while it is two steps away, or after the current job's end. */
export function watchLatestStarts(job: JobRecord): void {
  const lead = allowance + remaining(job);
  const time = pool.soonest - (lead < margin ? lead : margin);
  if (time < alarm) alarm = time;
}

/** For when more than the current job's deadline is to be thought of. Returns whether there is a job to run. */
function review(): unknown {
  forgetStep();
  reviewPool();
  urgent = mustYield();
  choose(urgent || pool.current || (overrunning.next && ownTurnAt() > now ? overrunning.next : undefined));
  if (!running) return void sleep(true);
  if (overrunning.next) raiseAlarm();
  else if (!urgent) watchLatestStarts(running);
  if (options.trace as unknown) {
    raiseAlarm();
    running.task!.observe!(Code.Start, running, now);
  }
  return true;
}

/**
 * Shows the policy what has fallen due, in the paper's order, and chooses the job to run. Returns the time at
 * which its step starts, or nothing if the turn is over.
 */
export function attend(): Ticks | undefined {
  while (now >= Limit.Wrap) windBack();
  alarm = Limit.Never;
  if (arrivals.next) admitArrivals();
  serveSources();
  if (queue.next.due < alarm) alarm = queue.next.due;
  choose(pool.current);
  if (pool.soonest - margin < alarm && running) watchLatestStarts(running);
  if (
    (!running || alarm <= now || running.latestStart <= now || overrunning.next || isAttentive) &&
    !review()
  ) {
    return;
  }
  const reading = readClock();
  return IS_JS && isLeap(reading - now) ? tick() : reading;
}
