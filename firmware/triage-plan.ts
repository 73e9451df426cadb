/** Triage's plan and parking for a board, where jobs are few and a walk beats a tree. */
import { delist, isDueBefore, isMoreUrgent, remaining, type JobRecord, type Link, type Time } from "./job";
import type { Pool } from "./pool";
import type { Parking, Plan } from "./triage";
import { isLessDense } from "./triage-worth";

/**
 * A sorted list. The backlog is the remaining time of all but the first job.
 * No job that is due after it can be late, so a walk stops there.
 * @inline
 */
export function createListPlan(): Plan {
  const plan: Plan = {
    next: undefined,
    backlog: 0,

    insert: (job) => {
      let link = plan.next;
      if (link && isDueBefore(link, job)) {
        while (link.next && isDueBefore(link.next, job)) link = link.next;
        job.next = link.next;
        link.next = job;
        plan.backlog += remaining(job);
      } else {
        job.next = link;
        plan.next = job;
        plan.backlog = link ? plan.backlog + remaining(link) : 0;
      }
    },

    shift: () => {
      const job = plan.next!.next;
      if (job) plan.backlog -= remaining(job);
      plan.next = job;
      return job;
    },

    remove: (job) => {
      if (job === plan.next) plan.shift();
      else if (delist(plan.next, job)) plan.backlog -= remaining(job);
    },

    admit: (job, now) => {
      let link: JobRecord | undefined;
      let other = plan.next;
      let start = now;
      for (; other && isDueBefore(other, job); other = other.next) {
        start += remaining(other);
        link = other;
      }
      // Also for `leastDense`, which stops at the job behind the late one.
      job.next = other;
      if (start > job.latestStart) return job;
      if (other) {
        start += remaining(job);
        const end = now + remaining(plan.next!) + plan.backlog + remaining(job);
        for (; other && other.deadline < end; other = other.next) {
          if (start > other.latestStart) return other;
          start += remaining(other);
        }
      }
      if (link) {
        link.next = job;
        plan.backlog += remaining(job);
      } else {
        plan.insert(job);
      }
      return undefined;
    },

    firstLate: (now) => {
      let job = plan.next;
      const end = job && now + remaining(job) + plan.backlog;
      for (; job && job.deadline < end!; job = job.next) {
        if (now > job.latestStart) return job;
        now += remaining(job);
      }
      return undefined;
    },

    leastDense: (late) => {
      let least = plan.next!;
      if (least === late.next) return undefined;
      const stop = late.next;
      for (let job = least.next!; job !== stop; job = job.next!) {
        if (isLessDense(job, least)) least = job;
      }
      return least;
    },
  };
  return plan;
}

/**
 * Takes over an empty pool's list. Parked jobs are never wanted by deadline, so it keeps them by latest start.
 * @inline
 */
export function createListParking(pool: Pool, never: Time): Parking {
  pool.mostUrgent = () => {
    pool.soonest = pool.next ? pool.next.latestStart : never;
    return pool.next;
  };
  return {
    insert: (job) => {
      let link: Link = pool;
      let other = pool.next;
      for (; other && isMoreUrgent(other, job); other = other.next) link = other;
      job.next = other;
      link.next = job;
      if (link === pool) pool.soonest = job.latestStart;
    },

    remove: (job) => {
      // It is nearly always the most urgent one.
      if (pool.next !== job) return delist(pool, job);
      pool.next = job.next;
      return true;
    },

    densest: () => {
      let best = pool.next!;
      for (let job = best.next; job; job = job.next) if (isLessDense(best, job)) best = job;
      return best;
    },
  };
}
