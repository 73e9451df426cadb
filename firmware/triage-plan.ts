/** Triage's plan and parking for a board, where jobs are few and a walk beats a tree. */
import type { Allocate } from "./integers";
import { isDueBefore, remaining, type BySlot, type JobRecord, type Link, type Time } from "./job";
import { Few, type Pool } from "./pool";
import type { Parking, Plan } from "./triage";
import { isLessDense } from "./triage-worth";

/** A sorted list. The jobs behind a newcomer must keep `cushion` to spare. */
export function createListPlan(cushion: Time): Plan {
  // The remaining time of all but the first job. It tells when the plan ends, and no job that is due after
  // that can be late, so a walk stops there.
  let backlog = 0;

  const plan: Plan = {
    next: undefined,

    insert: (job) => {
      let link: Link = plan;
      while (link.next && isDueBefore(link.next, job)) link = link.next;
      job.next = link.next;
      link.next = job;
      if (link !== plan) backlog += remaining(job);
      else backlog = job.next ? backlog + remaining(job.next) : 0;
    },

    remove: (job) => {
      let link: Link | undefined = plan;
      while (link && link.next !== job) link = link.next;
      if (!link) return;
      link.next = job.next;
      if (link !== plan) backlog -= remaining(job);
      else if (job.next) backlog -= remaining(job.next);
    },

    admit: (job, now) => {
      const first = plan.next;
      const time = remaining(job);
      const end = first ? now + remaining(first) + backlog + time + cushion : now;
      let link: Link = plan;
      if (first && end <= job.deadline) {
        while (link.next && isDueBefore(link.next, job)) link = link.next;
      } else {
        while (link.next && isDueBefore(link.next, job)) {
          now += remaining(link.next);
          link = link.next;
        }
        if (now > job.latestStart) return job;
        now += time + cushion;
        for (let other = link.next; other && other.deadline < end; other = other.next) {
          if (now > other.latestStart) return other;
          now += remaining(other);
        }
      }
      job.next = link.next;
      link.next = job;
      if (link !== plan) backlog += time;
      else backlog = first ? backlog + remaining(first) : 0;
      return undefined;
    },

    firstLate: (now) => {
      let job = plan.next;
      const end = job ? now + remaining(job) + backlog : now;
      for (; job && job.deadline < end; job = job.next) {
        if (now > job.latestStart) return job;
        now += remaining(job);
      }
      return undefined;
    },

    leastDense: (last) => {
      let least: JobRecord | undefined;
      for (let job = plan.next; job && !isDueBefore(last, job); job = job.next) {
        if (!least || isLessDense(job, least)) least = job;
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
