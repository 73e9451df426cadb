/**
 * The jobs in the priority loop. A period's job needs no record: its source stands in, until anything else happens.
 * A stand-in begins only above every job that is alive, so they form a stack, and the top one is the first to end.
 */
import { Code } from "../codes";
import { count, noteUse } from "../counts";
import { delist, remaining, type JobRecord, type Link } from "../job";
import { Limit, type Ticks } from "../limits";
import type { SourceRecord } from "../task";
import { lookAgain, setCalmUntil } from "./choice";
import { hasOverloadHook, kernel, lastReading, nextFree, overhead } from "./lent";
import { chargeLoss } from "./policy";
import { ratio, type RankedSource, type RankedTask } from "./ranking";

/**
 * A job's record, or the source that stands in for it. Past its `latestStart`, it gets a closer look.
 * A source's `slot` is 0 until a job of several steps begins, or one must be given a record.
 * @internal
 */
export interface Runner extends JobRecord {
  next?: Runner;
  task: RankedTask;
  priority: number;
  /** Only a source has one. */
  period?: Ticks;
}

/** The jobs that have a record, by priority. */
export const seated: Link<Runner> = { next: undefined };
export let standIn: RankedSource | undefined;
/** The job that is in its step. */
export let stepping: Runner | undefined;
/** The first free slot that no stand-in has been promised. */
export let spare = 0;

/** While the ongoing job has run for less than this, its steps need no closer look. */
export let easyUse: Ticks = 0;

/** @inline */
export function setEasyUse(time: Ticks): void {
  easyUse = time;
}

/** @inline */
export function setStepping(job: Runner | undefined): void {
  stepping = job;
}

/** @inline */
export function findSpare(): void {
  if (!standIn) spare = kernel.firstFree();
}

/** @inline */
export function isLate(job: Runner, now: Ticks): boolean {
  return job.step === 0 ? now > job.latestStart + overhead : now + job.cost - job.used > job.deadline;
}

/**
 * Once a job has started, it goes on for as long as it could finish with no overhead at all.
 * @inline
 */
export function updateLatestStart(job: Runner): void {
  job.latestStart = job.deadline - job.cost + job.used;
}

/** For a source whose job is to begin. */
export function pushStandIn(source: RankedSource): void {
  source.slot = spare;
  spare = nextFree[spare];
  if (nextFree[spare] === 0) lookAgain();
  source.used = 0;
  source.deadline = source.due + source.task.window;
  source.next = standIn;
  standIn = source;
}

/**
 * The same for one whose job is in its first step with no slot, if there is one.
 * @inline
 */
export function pushStepping(): void {
  if (stepping && stepping.slot === 0) {
    pushStandIn(stepping as RankedSource);
    stepping.step = 1;
  }
}

/** @inline */
export function nextPeriod(source: RankedSource): void {
  source.due += source.period;
  source.latestStart = source.due + source.slack;
}

/**
 * `source` is the top one. It goes on to its next period.
 * @inline
 */
export function popStandIn(source: RankedSource): void {
  standIn = source.next as RankedSource;
  spare = source.slot;
  source.slot = 0;
  source.step = 0;
  nextPeriod(source);
}

/**
 * Whether it is a stand-in whose loss the application need not hear of. Giving it a record only to drop that would
 * take long enough to cost the next job too.
 * @inline
 */
export function mayMissQuietly(job: Runner): boolean {
  return job === standIn && !job.task.dropped && !hasOverloadHook;
}

export function missQuietly(job: Runner, now: Ticks): void {
  noteUse(job.task, job);
  count(job.task, Code.Missed, 1);
  chargeLoss(job.task, job, now);
  popStandIn(job as RankedSource);
  // Its task may have to rest, which only the closer look sees.
  job.latestStart = -Limit.Never;
}

/** Gives a record to the period that is due, above every job. Returns that, unless it was dropped at once. */
export function seatPeriod(source: RankedSource, at: Ticks): Runner | undefined {
  const { task } = source;
  const job = kernel.submit(task, source.argument, task, at, source as unknown as SourceRecord) as
    Runner | undefined;
  source.latestStart = -Limit.Never;
  if (job) {
    job.priority = source.priority;
    job.next = seated.next;
    seated.next = job;
  }
  return job;
}

/** Gives a record to each job that has none. The lowest gets the first free slot, as it was promised. */
export function recordStandIns(): void {
  easyUse = 0;
  setCalmUntil(0);
  pushStepping();
  const source = standIn;
  if (source) {
    const { step, due } = source;
    const isInStep = stepping === source;
    if (isInStep) stepping = undefined;
    popStandIn(source);
    recordStandIns();
    const job = seatPeriod(source, due)!;
    job.step = step;
    job.used = source.used;
    if (isInStep) stepping = job;
  }
}

/** Takes on a job that has a record. There must be no stand-in. */
export function seat(record: JobRecord): void {
  const job = record as Runner;
  const priority =
    (job.worth === job.task.worth && job.task.priority) || ratio(job.worth, remaining(job) + 1);
  let link = seated;
  const first = link.next;
  // What it has done is sunk.
  if (first && first.step > 0 && first.used < first.cost && !first.task.priority)
    first.priority = ratio(first.worth, first.cost - first.used + overhead + 1);
  while (link.next && link.next.priority >= priority) link = link.next;
  if (link === seated) setCalmUntil(0);
  job.priority = priority;
  job.next = link.next;
  link.next = job;
}

/** @inline */
export function unseat(job: Runner): void {
  if (seated.next === job) seated.next = job.next;
  else delist(seated, job);
}

/** Drops a job that has run out of time, if there is one. */
export function sweep(): void {
  const now = lastReading();
  let link = seated;
  while (link.next && !(now > link.next.latestStart && isLate(link.next, now) && link.next !== stepping))
    link = link.next;
  const job = link.next;
  if (job) {
    if (link === seated) setCalmUntil(0);
    link.next = job.next;
    kernel.end(job, Code.Missed, 0);
  }
}
