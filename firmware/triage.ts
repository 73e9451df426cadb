/**
 * Triage. Jobs are either in the plan, which fits in order of deadline and whose first job runs, or parked
 * in the pool. A job enters the plan if it fits, or if its claim exceeds the claims of the least dense jobs
 * that must make way. Those victims are parked. A parked job gets a last offer at its latest start.
 */
import { Code } from "./codes";
import { remaining, type JobRecord, type Link, type Time } from "./job";
import type { Abandon, Policy } from "./policy";
import type { Pool } from "./pool";
import { claim, isLessDense } from "./triage-worth";

/**
 * Jobs in order of deadline. Its `next` is the first, and only that job's remaining time may change.
 * `now` is when the first job goes on running.
 * @internal
 */
export interface Plan extends Link {
  /** A job that can wait this long after the first one has ended is sure to fit. */
  backlog: Time;
  insert: (job: JobRecord) => void;
  /** Removes the first job, and returns the next. */
  shift: () => JobRecord | undefined;
  /** A job that is not planned is no error. */
  remove: (job: JobRecord) => void;
  /** Inserts the job, unless it or a job behind it would be late: then returns the first of those. */
  admit: (job: JobRecord, now: Time) => JobRecord | undefined;
  firstLate: (now: Time) => JobRecord | undefined;
  /** Among the planned jobs up to the late one that `admit` or `firstLate` has just returned. */
  leastDense: (late: JobRecord) => JobRecord | undefined;
}

/**
 * The way into the pool and out of it, for one who must also know its densest job.
 * @internal
 */
export interface Parking {
  insert: (job: JobRecord) => void;
  /** A job that is not parked is no error. A truthy result says that it was parked. */
  remove: (job: JobRecord) => unknown;
  /** The pool must not be empty. */
  densest: () => JobRecord;
}

/** @internal */
export interface Triage extends Policy {
  /** Parks jobs until the plan fits again, after time has gone to something else. It may change the current job. */
  repair: (now: Time) => void;
}

/**
 * No job's remaining time may be below 0. A job that enters an empty plan is not tested, so the caller must
 * drop a current job that cannot finish. Only `timerInterrupt` abandons a job.
 * @inline
 */
export function createTriage(pool: Pool, abandon: Abandon, plan: Plan, parking: Parking): Triage {
  /** The claims that the last offer had to exceed, summed until it failed. */
  let stake = 0;

  /** Whether the job got in by displacing others. `late` is the first that it would make late. */
  function displace(job: JobRecord, late: JobRecord | undefined, now: Time, isLast?: boolean): boolean {
    let victims: JobRecord | undefined;
    let victim: JobRecord | undefined;
    stake = 0;
    while (late) {
      victim = plan.leastDense(late);
      if (!victim) break;
      const price = claim(victim, true);
      const isOutbid = price >= claim(job) - stake;
      stake += price;
      if (isOutbid || (!isLast && isLessDense(job, victim))) break;
      plan.remove(victim);
      victim.next = victims;
      victims = victim;
      if (late !== job && remaining(victim) >= remaining(job)) {
        // The victim stood no later than the first late job, and gives back all that this one takes.
        plan.insert(job);
        late = undefined;
      } else {
        late = plan.admit(job, now);
      }
    }
    while (victims) {
      victim = victims;
      victims = victim.next;
      (late ? plan : parking).insert(victim);
    }
    return !late;
  }

  /**
   * The job and the current one cannot both finish, and the current one would win: no need to walk the plan.
   * @inline
   */
  function isHopeless(job: JobRecord, current: JobRecord, now: Time): boolean {
    return (
      now + remaining(current) > job.latestStart &&
      now + remaining(job) > current.latestStart &&
      (job.used === 0 ? job.worth : 2 * job.worth) <= current.worth
    );
  }

  function refill(): JobRecord {
    const job = parking.densest();
    parking.remove(job);
    plan.insert(job);
    return job;
  }

  return {
    taskRelease: (job, now) => {
      const current = plan.next;
      if (!current || now + remaining(current) + plan.backlog <= job.latestStart) {
        plan.insert(job);
      } else if (isHopeless(job, current, now)) {
        parking.insert(job);
      } else {
        const late = plan.admit(job, now);
        if (late && !displace(job, late, now)) parking.insert(job);
      }
      pool.current = plan.next;
    },

    taskCompletion: () => {
      pool.current = plan.shift() || (pool.next && refill());
    },

    timerInterrupt: (job, now) => {
      const current = plan.next!;
      parking.remove(job);
      if (isHopeless(job, current, now)) {
        abandon(job, Code.Rejected, claim(current, true));
      } else {
        const late = plan.admit(job, now);
        if (late && !displace(job, late, now, true)) abandon(job, Code.Rejected, stake);
        else pool.current = plan.next;
      }
    },

    withdraw: (job) => {
      // The job that runs out of time is nearly always a parked one.
      if (!parking.remove(job)) plan.remove(job);
    },

    repair: (now) => {
      for (let late = plan.firstLate(now); late; late = plan.firstLate(now)) {
        // Nothing is given up for a job that is past saving.
        const victim = late.latestStart < now ? late : plan.leastDense(late)!;
        plan.remove(victim);
        parking.insert(victim);
      }
      pool.current = plan.next || (pool.next && refill());
    },
  };
}
