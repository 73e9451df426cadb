/** Triage's plan and parking for a board, where jobs are few and a walk beats a tree. */
import type { Allocate } from "./integers";
import { delist, isDueBefore, remaining, type BySlot, type JobRecord } from "./job";
import { Few, type Pool } from "./pool";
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
      else if (delist(plan, job)) plan.backlog -= remaining(job);
    },

    admit: (job, now) => {
      let link: JobRecord | undefined;
      let other = plan.next;
      const end = other && now + remaining(other) + plan.backlog + remaining(job);
      for (; other && isDueBefore(other, job); other = other.next) {
        now += remaining(other);
        link = other;
      }
      // Also for `leastDense`, which stops at the job behind the late one.
      job.next = other;
      if (now > job.latestStart) return job;
      for (now += remaining(job); other && other.deadline < end!; other = other.next) {
        if (now > other.latestStart) return other;
        now += remaining(other);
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

/** For a pool that is one list, which can be searched as it is. */
function parkInList(pool: Pool): Parking {
  return {
    insert: pool.insert,
    remove: pool.remove,
    densest: () => {
      let best = pool.next!;
      for (let job = best.next; job; job = job.next) if (isLessDense(best, job)) best = job;
      return best;
    },
  };
}

/** A pool with trees cannot be searched, so the parked slots are also kept together, in no order. */
function parkInTrees(pool: Pool, jobs: BySlot<JobRecord>, size: number, allocate: Allocate): Parking {
  const slots = allocate(size, true);
  const places = allocate(size, true);
  let count = 0;
  return {
    insert: (job) => {
      pool.insert(job);
      count++;
      slots[count] = job.slot;
      places[job.slot] = count;
    },

    remove: (job) => {
      const place = places[job.slot];
      if (place === 0) return;
      pool.remove(job);
      slots[place] = slots[count];
      places[slots[count]] = place;
      places[job.slot] = 0;
      count--;
    },

    densest: () => {
      let best = jobs[slots[1]];
      for (let place = 2; place <= count; place++) {
        const job = jobs[slots[place]];
        if (isLessDense(best, job)) best = job;
      }
      return best;
    },
  };
}

export function createParking(
  pool: Pool,
  jobs: BySlot<JobRecord>,
  size: number,
  allocate: Allocate,
): Parking {
  return size > Few.Slots ? parkInTrees(pool, jobs, size, allocate) : parkInList(pool);
}
