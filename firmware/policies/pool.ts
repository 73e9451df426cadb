/** What the policies that go by deadline share. */
import { unlink, type Link } from "../list";
import type { Contender, Pool, Structure } from "./policy";

export const enum Few {
  /** A larger capacity needs trees. Up to it, a sorted list is the faster on both interpreters. */
  Jobs = 16,
}

/** Puts a job into a list that is in order of deadline, and then of release. */
export function enlist(link: Link<Contender>, job: Contender): void {
  let other = link.next;
  while (other && (other.due < job.due || (other.due === job.due && other.handle < job.handle))) {
    link = other;
    other = other.next;
  }
  job.next = other;
  link.next = job;
}

export function mostUrgentIn(link: Link<Contender>): Contender | undefined {
  let best = link.next;
  for (let job = best && best.next; job; job = job.next) {
    if (job.due - job.need <= best!.due - best!.need) {
      if (job.due - job.need < best!.due - best!.need || job.handle < best!.handle) best = job;
    }
  }
  return best;
}

/** For a few jobs: one list, which is searched when a latest start comes near. */
export const list: Structure = { insert: enlist, remove: unlink, mostUrgent: mostUrgentIn };

/** Makes a job wait, and asks for an interrupt at its latest start. */
export function postpone(pool: Pool, job: Contender): void {
  const time = job.due - job.need - pool.lead;
  if (time < pool.interruptAt) pool.interruptAt = time;
  pool.waiting.insert(pool, job);
}

/** Makes the waiting job with the earliest deadline the current one. There may be none. */
export function advance(pool: Pool): void {
  pool.current = pool.next;
  if (pool.next) pool.waiting.remove(pool, pool.next);
}

/** Removes and returns a job that can wait no longer. One that can wait for the current job's end is in no hurry. */
export function takeUrgent(pool: Pool): Contender | undefined {
  const job = pool.waiting.mostUrgent(pool);
  if (!job) return;
  pool.interruptAt = job.due - job.need - pool.lead;
  if (pool.interruptAt > pool.now || job.due - job.need >= pool.now + pool.current!.need) return;
  pool.waiting.remove(pool, job);
  return job;
}

/**
 * In the paper, a newcomer with an equal deadline preempts. On a board it does not pass a job that has yet to
 * start, so that jobs released together run in order. On the ideal machine every job counts as started.
 */
export function keepsRunning(current: Contender, newcomer: Contender): boolean {
  return current.due < newcomer.due || (current.step === 0 && current.due === newcomer.due);
}
