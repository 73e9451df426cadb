/** What the policy is told, and when, once the jobs may not all fit. */
import { Code } from "../codes";
import { remaining, type JobRecord } from "../job";
import { Limit, type Ticks } from "../limits";
import type { TaskRecord } from "../task";
import { mustYield } from "./alarm";
import { call } from "./callbacks";
import { now, tick } from "./clock";
import { end } from "./endings";
import { policy } from "./extensions";
import { margin, options, overhead, waste } from "./settings";
import { overrunning, pool } from "./slots";

const enum Waste {
  /** Lost jobs may take one part in this many of the processor, */
  Share = 16,
  /** over half a second; */
  Credit = 5000,
  /** but ten losses a second are never too many. */
  Dearest = 1000,
  /** The share is this many times less once it is far overdrawn, or losses last and take a spared job too. */
  Severity = 8,
  /** Half a minute: the longest rest. */
  Longest = 300000,
}

/** From the first job that is lost to overload, until none is ready to run. */
export let isOverloaded: boolean | undefined;
/**
 * What must be to spare for one job to run ahead of another. Until a job is lost that is nothing, less the
 * dispatch that is already paid for, so a feasible set runs as plain EDF. After that, precious jobs keep
 * their margin.
 */
export let allowance: Ticks = -overhead;
/** When the jobs that were lost will have been paid for, out of their share. */
let paidAt: Ticks = -Limit.Never;
/** What one more adds to that. */
let price: Ticks = 0;
/** Losses that go on past this time are more than one stall's. */
let lastingAt: Ticks = 0;
/** The value of the last lost job that was not spared. */
let cheapWorth: number = Limit.Never;
/** No job has been worth more. */
let mostWorth = 0;

/** @inline */
export function noteWorth(worth: number): void {
  if (worth > mostWorth) mostWorth = worth;
}

export function setOverloaded(state: boolean): void {
  isOverloaded = state;
  allowance = state ? margin : -overhead;
  if (options.onOverload) call("onOverload", options.onOverload, state);
}

/** @inline */
export function windWasteBack(): void {
  paidAt = Math.max(paidAt, 0) - Limit.Wrap;
  lastingAt = Math.max(lastingAt, 0) - Limit.Wrap;
}

/**
 * Releasing and dropping a job takes time too, so overload could feed itself. Beyond their share, the losers'
 * periods are turned away for a while, all at once. A task that is worth more than the one that runs is spared.
 * If its losses last, though it fits and keeps to its cost, the one that runs is in its way, and rests instead.
 * @inline
 */
export function noteLoss(task: TaskRecord, job: JobRecord): void {
  const { current } = pool;
  const { worth } = job;
  // The job that runs may be the loser's next.
  const isDear = current && worth > (task === current.task ? cheapWorth : current.worth);
  if (!isDear) cheapWorth = worth;
  if (paidAt < now - Waste.Credit) {
    paidAt = now - Waste.Credit;
    lastingAt = now + Waste.Credit;
    price = waste < Waste.Dearest / Waste.Share ? Waste.Share * waste : Waste.Dearest;
  }
  // Each rest is longer than the last, so the tasks come back one by one.
  if (paidAt > (isDear && now > lastingAt ? now : now + 2 * Waste.Credit) && price <= Waste.Dearest)
    price *= Waste.Severity;
  paidAt += price;
  if (paidAt > now + Waste.Longest) paidAt = now + Waste.Longest;
  if (paidAt > now && current) {
    if (!isDear) task.restsUntil = paidAt;
    else if (now > lastingAt && worth > current.worth && task.reserve < task.window && job.used <= job.cost)
      current.task!.restsUntil = paidAt;
  }
  if (policy.noteLoss) policy.noteLoss(task, job, now);
  if (!isOverloaded) setOverloaded(true);
}

/**
 * In overload, a job that is nearly done waits for only one release and one drop of jobs that are worth less, since
 * there may be any number of those.
 * @inline
 */
export function goesFirst(worth: number): unknown {
  return pool.current && pool.current.worth > worth && remaining(pool.current) < margin;
}

/** @inline */
export function isHopeless(job: JobRecord): boolean {
  return now + job.cost - job.used > job.deadline;
}

/**
 * Drops what can no longer finish, and raises the timer interrupts that cannot wait for another step.
 * @inline
 */
export function reviewPool(): void {
  let hasRaised: boolean | undefined;
  while (!mustYield()) {
    tick();
    const { current } = pool;
    if (overrunning.next && now >= overrunning.next.deadline) {
      end(overrunning.next, Code.Overrun);
    } else if (!current) {
      break;
    } else if (policy.timerInterrupt ? isHopeless(current) : now > current.deadline) {
      // EDF goes on with a hopeless job.
      end(current, Code.Missed);
    } else {
      // There is no hurry for a job whose latest start comes after the current one's end.
      const lead = allowance + remaining(current);
      const limit = now + (lead < margin ? lead : margin);
      const pressing = pool.soonest < limit && policy.timerInterrupt && pool.mostUrgent();
      if (!pressing || pressing.latestStart >= limit) break;
      // Soon after a loss, a job that is nearly done lends no slack to a cheaper one: what it got back would be too
      // little to survive the next release. If no job could overthrow it, it does not wait for the drop either.
      const isShielded = paidAt > now - 2 * Waste.Credit && goesFirst(pressing.worth);
      if (isShielded && (hasRaised || (current.worth >= mostWorth && !policy.canFitIn))) break;
      hasRaised = true;
      if (isHopeless(pressing)) {
        policy.withdraw(pressing);
        end(pressing, Code.Missed, 0);
      } else {
        policy.timerInterrupt!(pressing, isShielded ? Limit.Never : now + margin);
      }
    }
  }
}
