/** The jobs that a policy holds: the one that runs, and those that wait, in the paper's two orders. */
import { delist, enlist, isMoreUrgent, type JobRecord, type Link, type Time } from "./job";

export const enum Few {
  /** A pool of more slots than this needs trees. Up to it, a sorted list is the faster on both interpreters. */
  Slots = 17,
}

/**
 * Whether a board's scheduler loads them. Triage keeps its jobs in lists of its own.
 * @inline
 */
export function needsTrees(slots: number, policy: unknown): boolean {
  return slots > Few.Slots && policy !== "triage";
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
  /** A job that does not wait here is no error. A truthy result says that it did. */
  remove: (job: JobRecord) => unknown;
  /** Makes the waiting job with the earliest deadline the current one. There may be none. */
  advance: () => void;
  /** The waiting job with the earliest latest start. */
  mostUrgent: () => JobRecord | undefined;
}

/**
 * For a few jobs: one list in order of deadline, which is searched when a latest start comes near.
 * `never` is later than any deadline.
 * @inline
 */
export function createListPool(never: Time): Pool {
  const list: Pool = {
    next: undefined,
    current: undefined,
    soonest: never,

    insert: (job) => {
      enlist(list, job);
      if (job.latestStart < list.soonest) list.soonest = job.latestStart;
    },

    remove: (job) => delist(list, job),

    advance: () => {
      const job = list.next;
      list.current = job;
      if (!job) return;
      list.next = job.next;
      if (!job.next) list.soonest = never;
      else if (!job.next.next) list.soonest = job.next.latestStart;
    },

    mostUrgent: () => {
      let best = list.next;
      for (let job = best; job; job = job.next) {
        if (isMoreUrgent(job, best!)) best = job;
      }
      list.soonest = best ? best.latestStart : never;
      return best;
    },
  };
  return list;
}
