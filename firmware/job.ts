/** A job as the policies see it, and the sorted lists that hold a few of them. */
import type { TaskRecord } from "./task";

/** In the caller's unit: the policies only add and compare. */
export type Time = number;

/**
 * The head of a list, or an item in one. An item is in one list at a time.
 * @internal
 */
export interface Link<Item = JobRecord> {
  next?: Item;
}

/**
 * One slot of the pool. In Lua the build numbers these members, and a task's two come first to suit its table too.
 * @internal
 */
export interface JobRecord extends Link<JobRecord> {
  cost: Time;
  worth: number;
  deadline: Time;
  /** The deadline minus the remaining computation time. */
  latestStart: Time;
  /** Absent while the slot is free, and on the ideal machine. */
  task?: TaskRecord;
  /** Counts up, so that ties go to the earlier job. On a board it is the job's handle. */
  arrival: number;
  /** The steps that it has begun. */
  step: number;
  /** The time for which it has run. */
  used: Time;
  argument?: unknown;
  /** From 1. */
  slot: number;
  /** Only triage's loop gives it one. */
  priority?: number;
}

/** Indexed verbatim by slot, in both languages. */
export interface BySlot<Item> {
  [slot: number]: Item;
}

/** @inline */
export function emptyJob(slot: number, next?: JobRecord): JobRecord {
  return {
    next,
    deadline: 0,
    latestStart: 0,
    task: undefined,
    arrival: 0,
    step: 0,
    used: 0,
    cost: 0,
    worth: 0,
    argument: undefined,
    slot,
    priority: undefined,
  };
}

/** @inline */
export function remaining(job: JobRecord): Time {
  return job.deadline - job.latestStart;
}

/** @inline */
export function isDueBefore(job: JobRecord, other: JobRecord): boolean {
  return job.deadline < other.deadline || (job.deadline === other.deadline && job.arrival < other.arrival);
}

/** @inline */
export function isMoreUrgent(job: JobRecord, other: JobRecord): boolean {
  return (
    job.latestStart < other.latestStart ||
    (job.latestStart === other.latestStart && job.arrival < other.arrival)
  );
}

/**
 * Puts a job into a list that is in order of deadline.
 * @inline
 */
export function enlist(link: Link, job: JobRecord): void {
  let before: Link = link;
  while (before.next && isDueBefore(before.next, job)) before = before.next;
  job.next = before.next;
  before.next = job;
}

/** Takes a job or a source out of a list. Returns the link that stood before it, or nothing if it was not there. */
export function delist<Item extends Link<Item>>(
  link: Link<Item> | undefined,
  item: Item,
): Link<Item> | undefined {
  while (link && link.next !== item) link = link.next;
  if (link) link.next = item.next;
  return link;
}
