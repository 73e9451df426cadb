/**
 * Triage on a board, where time slips and an offer takes time. It gives way to the priority loop when the periodic
 * tasks ask for more than the whole processor, or when losses take too much of it.
 */
import { whole } from "../integers";
import { delist, remaining, type JobRecord } from "../job";
import { Limit, type Ticks } from "../limits";
import type { Policy } from "../policy";
import { createTriage } from "../triage";
import { createListParking, createListPlan } from "../triage-plan";
import { kernel, lastReading, margin, overhead, pool, queue } from "./lent";
import { disperse, gather } from "./calls";
import { noteTrade } from "./periods";
import { isTooMuch, ranking, weighSources, type RankedTask } from "./ranking";
import { seat, seated, sweep, type Runner } from "./runners";
import { lendTurns, lookAgain, returnTurns, takeTurn, windTurnsBack } from "./choice";

const enum Waste {
  /** Lost jobs may take one part in this many of the processor, */
  Share = 32,
  /** over four seconds, so that a burst or two of sporadic jobs change nothing. */
  Credit = 40000,
  /** What is owed is forgotten after a second. */
  Debt = 10000,
  /** A periodic job counts this many times over, since the same would happen again; */
  Periodic = 40,
  /** and this many times that, with steps wasted. */
  Started = 4,
}

const enum Hold {
  /** The loop keeps periodic tasks for a second, */
  First = 10000,
  /** or a minute if it was needed in the minute before. */
  Again = 600000,
}

/** A step and its overhead. */
const cushion = whole(margin / 2);
const lossPrice = Waste.Share * Math.min(kernel.waste, Waste.Debt);
const plan = createListPlan();
const parking = createListParking(pool, Limit.Never);
const triage = createTriage(pool, kernel.end, plan, parking);
const { taskRelease, taskCompletion, timerInterrupt, withdraw, repair } = triage;
/** From a job's being parked or lost, until no job is left. */
let isWary = false;
let isLooping = false;
/** How far releases may have made the plan slip since it was last checked. Up to a cushion, that does no harm. */
let slip: Ticks = 0;
/** With something for time that is not the scheduler's. */
const slipEach = kernel.waste + whole(cushion / 16);
/** When the jobs that were lost will have been paid for, out of their share. */
let paidAt: Ticks = -Limit.Wrap;
/** The queue's count of changes, when its sources were last weighed. */
let seenChanges = 0;
/** Ranking may take the same share as losses. */
let rankAgainAt: Ticks = 0;
let sweepAt: Ticks = 0;
let heldUntil: Ticks = -Limit.Wrap;

/**
 * The loop has nothing that is ready.
 * @inline
 */
export function onIdle(time: Ticks): void {
  if (!(ranking.lower.lower && (isTooMuch || time < heldUntil || time < paidAt))) {
    disperse();
    isLooping = false;
    isWary = time < paidAt;
    heldUntil = kernel.tick();
  }
}

function weigh(): void {
  seenChanges = queue.changes;
  weighSources();
}

/** @inline */
function startLoop(time: Ticks): void {
  isLooping = true;
  heldUntil = time + (time - heldUntil < Hold.Again ? Hold.Again : Hold.First);
  gather();
  for (let job = plan.next || pool.next; job; job = plan.next || pool.next) {
    withdraw(job);
    seat(job);
  }
  pool.current = undefined;
}

/**
 * In overload, an offer leaves a step to spare for the job and those behind it, if the job can afford that.
 * @inline
 */
function waryStart(job: JobRecord, time: Ticks): Ticks {
  return time + cushion < job.latestStart
    ? time + cushion
    : job.latestStart > time - overhead
      ? job.latestStart
      : time - overhead;
}

/** Time has gone to releases and drops. Whether the first job is past saving is left to the runtime. */
function catchUp(start: Ticks): void {
  const first = plan.next!;
  if (first.latestStart < start) first.latestStart = Math.min(start, first.deadline);
  repair(start);
  slip = 0;
}

function review(time: Ticks): void {
  if (queue.changes !== seenChanges) weigh();
  if (time < paidAt || (isTooMuch && pool.next)) startLoop(time);
}

/** @inline */
function growWary(): void {
  isWary = true;
  if (plan.next!.next) catchUp(lastReading());
  review(lastReading());
}

/** For the loop, or when nothing has been parked or lost of late. Otherwise it returns false, and leaves the job. */
function takesPlainly(job: JobRecord, ahead: Ticks): boolean {
  if (isLooping) {
    seat(job);
    // An onDrop that releases brings the dispatcher back, so the loop must get time for a step in between.
    if (lastReading() >= sweepAt) {
      sweepAt = lastReading() + cushion;
      sweep();
    }
    return true;
  }
  if (isWary && lastReading() < paidAt) return false;
  isWary = false;
  taskRelease(job, ahead);
  if (pool.next) growWary();
  return true;
}

function takeRelease(job: JobRecord, ahead: Ticks): void {
  if (!(isWary && plan.next) && takesPlainly(job, ahead)) return;
  const time = lastReading();
  slip += slipEach;
  if (slip >= cushion && plan.backlog > 0) catchUp(time - overhead);
  // A job whose step has begun must not be parked for want of a cushion.
  taskRelease(job, job.step > 0 ? time - overhead : waryStart(job, time));
  if (time < paidAt || isTooMuch || queue.changes !== seenChanges) review(time);
}

export function chargeLoss(task: RankedTask, job: JobRecord, time: Ticks): void {
  isWary = true;
  // It has waited in vain, or its own step was too long. No other order would have helped.
  if (job.step > 0 && time > job.deadline && (kernel.running() !== false || job.used > job.cost)) return;
  if (queue.changes !== seenChanges && !isLooping) weigh();
  if (paidAt < time - Waste.Credit) paidAt = time - Waste.Credit;
  paidAt +=
    task.priority && !isLooping ? lossPrice * Waste.Periodic * (job.step > 1 ? Waste.Started : 1) : lossPrice;
  if (paidAt > time + Waste.Debt) paidAt = time + Waste.Debt;
}

/** Whether a job in the loop that is worth more than `value` must run before `time`. */
function isLoopRescuing(value: number, time: Ticks): boolean {
  for (let job = seated.next; job; job = job.next) {
    time += job.cost - job.used + overhead * (job.task.easySteps - job.step);
    if (job.worth > value && job.deadline < time) return true;
  }
  // A source that has gone a period unseen is starved, and would not run anyway.
  for (let source = ranking.lower; source.lower; source = source.lower) {
    const { task, due } = source;
    if (task.worth > value && due + task.window < time + task.reserve && lastReading() < due + source.period)
      return true;
  }
  return false;
}

export const policy: Policy = {
  taskRelease: takeRelease,
  taskCompletion,

  timerInterrupt: (job) => {
    const time = lastReading();
    timerInterrupt!(job, waryStart(job, time));
  },

  canFitIn: true,

  withdraw: (job) => {
    if (!isLooping) return withdraw(job);
    lookAgain();
    delist(seated, job as Runner);
  },

  noteLoss: chargeLoss,

  nextTurn: () => {
    if (!isLooping) return Limit.Never;
    if (queue.changes !== seenChanges && lastReading() >= rankAgainAt) {
      const began = kernel.tick();
      disperse();
      weigh();
      gather();
      rankAgainAt = (kernel.tick() - began) * Waste.Share + began;
    }
    return lendTurns();
  },

  takeTurn,
  adopt: returnTurns,

  windBack: () => {
    paidAt = Math.max(paidAt, 0) - Limit.Wrap;
    heldUntil = Math.max(heldUntil, 0) - Limit.Wrap;
    rankAgainAt = sweepAt = 0;
    for (let source = ranking.lower; source.lower; source = source.lower) {
      source.due -= Limit.Wrap;
      source.latestStart = source.task.restsUntil = -Limit.Never;
    }
    noteTrade(0);
    windTurnsBack();
  },

  mayPass: (source, time) => {
    time += source.task.reserve;
    return (
      source.due + source.task.window < pool.current!.deadline &&
      time + cushion < pool.soonest &&
      !plan.firstLate(time)
    );
  },

  isRescuing: (value, time) => {
    if (isLooping) return isLoopRescuing(value, time);
    for (let job = plan.next; job; job = job.next) {
      if (job.worth > value && job.latestStart < time) return true;
      time += remaining(job);
    }
    return false;
  },
};
