/** Triage. Jobs stand in one line, best first, and a job goes ahead of better ones only on time that they can spare. */
import { IS_JS } from "../language";
import type { Link } from "../list";
import { exceeds, share, sum } from "../numbers";
import type { Contender, Policy, Pool } from "./policy";

/** For one release: the value of the work done in the line, or below 0 until needed, and of the best job begun. */
let done: number;
let begun: number;

/**
 * Whether a large job may pass a small one that is nearly done. Without this way past, a run of small jobs could shut
 * out one that is worth them all. It passes those behind too, so it must be worth two of any that has begun.
 */
function outweighs(pool: Pool, job: Contender, other: Contender): boolean {
  if (
    IS_JS
      ? other.worth * job.budget > job.worth * (other.budget + (pool.grain || 0))
      : exceeds(other.worth, other.budget, job.worth, job.budget)
  )
    return false;
  if (done < 0) {
    done = begun = 0;
    for (let each = pool.next; each; each = each.next) {
      if (each.used > 0) {
        done = sum(done, share(each.worth, each.used, each.budget));
        if (each.worth > begun) begun = each.worth;
      }
    }
  }
  return job.worth > 2 * begun && job.worth - other.worth > done;
}

/** Goes down the line for the job to run, and gives up those that cannot finish. */
function choose(pool: Pool): unknown {
  let link: Link<Contender> = pool;
  let current: Contender | undefined;
  let slack = 0;
  for (let job = pool.next; job; job = link.next) {
    let own = job.due - pool.now - job.need;
    if (own < 0) {
      link.next = job.next;
      pool.current = pool.next;
      if (pool.giveUp(job, "rejected")) return true;
    } else {
      link = job;
      if (!current || (job.due < current.due && job.need <= slack)) {
        if (pool.now < pool.waryUntil) own -= pool.lead;
        slack = current && slack - job.need < own ? slack - job.need : own;
        current = job;
      }
    }
  }
  pool.current = current;
  pool.slack = slack;
  // A job is given up at the next choice, which must not be too long in coming.
  if (current) pool.interruptAt = current.due;
}

/** One choice then serves all that happens at an instant. */
function leave(pool: Pool, job: Contender): void {
  let link: Link<Contender> = pool;
  while (link.next !== job) link = link.next!;
  link.next = job.next;
  const first = pool.next;
  if (job === pool.current) pool.current = first;
  // The only job needs no choosing, if it can finish. Its slack is not known then, so the next newcomer must ask.
  pool.slack = pool.interruptAt = first && !first.next && pool.now + first.need <= first.due ? first.due : 0;
}

export const triage: Policy = {
  /** The newcomer goes in front of the first job that it beats. */
  taskRelease: (pool, job) => {
    let link: Link<Contender> = pool;
    let other = pool.next;
    done = -1;
    // A call of `exceeds` would cost Espruino as much as the rest of the loop.
    while (
      other &&
      (IS_JS
        ? job.worth * other.need <= other.worth * job.need
        : !exceeds(job.worth, job.need, other.worth, other.need)) &&
      (job.worth <= 2 * other.worth || !(/*@__NOINLINE__*/ outweighs(pool, job, other)))
    ) {
      link = other;
      other = other.next;
    }
    job.next = other;
    link.next = job;
    if (!pool.current) {
      pool.current = job;
      // It is not known yet, so the next newcomer must ask.
      pool.slack = job.due;
    } else if (link === pool || (job.need <= pool.slack && job.due < pool.current.due)) {
      pool.interruptAt = pool.now;
    }
  },

  taskCompletion: leave,
  timerInterrupt: choose,
  withdraw: leave,
};
