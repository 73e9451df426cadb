/** The jobs that a policy holds: the one that runs, and those that wait, in the paper's two orders. */
import { delist, enlist, isDueBefore, isMoreUrgent, type JobRecord, type Link, type Time } from "./job";

export const enum Few {
  /** A pool of more slots than this needs trees. Up to it, a sorted list is the faster on both interpreters. */
  Slots = 17,
}

/**
 * Its `next` is the waiting job with the earliest deadline.
 * @internal
 */
export interface Pool extends Link {
  /** The paper's Current-Task. It does not wait, so its latest start may advance as it runs. */
  current?: JobRecord;
  /** No waiting job's latest start is before this. It is exact after `mostUrgent`. */
  soonest: Time;
  /** The job's keys must not change until it is removed, unless every job's move alike. */
  insert: (job: JobRecord) => void;
  /** A job that does not wait here is no error. */
  remove: (job: JobRecord) => void;
  /** The waiting job with the earliest latest start. */
  mostUrgent: () => JobRecord | undefined;
}

/**
 * For a few jobs: one list in order of deadline, which is searched when a latest start comes near.
 * `never` is later than any deadline.
 * @inline
 */
export function createListPool(never: Time): Pool {
  /** The job that was put in last. Equal windows follow one another, so a search starts here if it can. */
  let newest: JobRecord | undefined;
  const list: Pool = {
    next: undefined,
    current: undefined,
    soonest: never,

    insert: (job) => {
      enlist(newest && isDueBefore(newest, job) ? newest : list, job);
      newest = job;
      if (job.latestStart < list.soonest) list.soonest = job.latestStart;
    },

    remove: (job) => {
      if (job === newest) newest = undefined;
      if (job === list.next) list.next = job.next;
      else delist(list, job);
      if (!list.next) list.soonest = never;
    },

    mostUrgent: () => {
      let best = list.next;
      for (let job = best; job; job = job.next) {
        if (isMoreUrgent(job, best!)) best = job;
      }
      if (best) list.soonest = best.latestStart;
      return best;
    },
  };
  return list;
}
