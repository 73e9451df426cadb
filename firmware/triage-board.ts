/** Triage on a board, where time slips and periods are known to come again. */
import { createAdmission, type Ranked } from "./admission";
import { Code } from "./codes";
import { delist, remaining, type JobRecord, type Link } from "./job";
import { whole } from "./integers";
import type { Kernel } from "./kernel";
import type { Ticks } from "./limits";
import type { Policy } from "./policy";
import { createTriage } from "./triage";
import { createListPlan, createParking } from "./triage-plan";

export function createBoardTriage(kernel: Kernel): Policy {
  const { pool, queue, overhead, now } = kernel;
  /** A step and its overhead. */
  const cushion = whole(kernel.margin / 2);
  const plan = createListPlan();
  const triage = createTriage(
    pool,
    kernel.end,
    plan,
    createParking(pool, kernel.jobs, kernel.size, kernel.allocate),
  );
  const { taskRelease, taskCompletion, timerInterrupt, withdraw, repair } = triage;
  /** The jobs of shed tasks, by rank. The first is the current job while the plan is empty. */
  const guests: Link = { next: undefined };
  const admission = createAdmission(kernel, () => (plan.next ? remaining(plan.next) + plan.backlog : 0));

  /** No timer watches a guest, so each one that comes clears away one that has run out of time. */
  function host(job: JobRecord, place: number, time: Ticks): void {
    let link = guests;
    while (link.next && ((link.next.task as Ranked).place || 0) <= place) link = link.next;
    job.next = link.next;
    link.next = job;
    pool.current = plan.next || guests.next;
    let stale = guests.next;
    while (stale && (stale === job || time + stale.cost - stale.used <= stale.deadline)) stale = stale.next;
    if (stale) kernel.end(stale, Code.Missed);
  }

  /** Time has gone to releases and drops. Whether the first job is past saving is left to the runtime. */
  function catchUp(start: Ticks): void {
    const first = plan.next;
    if (first && first.next) {
      if (first.latestStart < start) first.latestStart = Math.min(start, first.deadline);
      repair(start);
    }
  }

  /** In overload, an offer leaves a step to spare for the job and those behind it, if the job can afford that. */
  function waryStart(job: JobRecord, time: Ticks): Ticks {
    return Math.max(Math.min(time + cushion, job.latestStart), time - overhead);
  }

  return {
    // It is an overload once a job is parked, or lost: then the runtime's time looks ahead.
    // It is the present only for a job whose step has begun, which must not be parked for want of a cushion.
    // A plan starts now, and its first dispatch is paid for.
    taskRelease: (job, ahead) => {
      const time = now();
      const task: Ranked = job.task!;
      if (ahead > time || (pool.next && ahead < time) || task.place) {
        if (task.place || queue.changes !== admission.seenChanges) admission.review();
        catchUp(time - overhead);
        if (task.place) return host(job, task.place, time);
        return taskRelease(job, waryStart(job, time));
      }
      taskRelease(job, time - overhead);
      if (pool.next && ahead < time) catchUp(time);
    },

    taskCompletion: (time) => {
      if (plan.next) taskCompletion(time);
      else guests.next = guests.next!.next;
      if (!plan.next) pool.current = guests.next;
    },

    timerInterrupt: (job) => {
      if (queue.changes !== admission.seenChanges) admission.review();
      timerInterrupt!(job, waryStart(job, now()));
    },

    withdraw: (job) => {
      if (!delist(guests, job)) withdraw(job);
    },

    mayPass: (task: Ranked) => !task.place && !plan.firstLate(now() + task.reserve),

    isRescuing: (value, time) => {
      for (let job = plan.next; job; job = job.next) {
        if (job.worth > value && job.latestStart < time) return true;
        time += remaining(job);
      }
      return false;
    },
  };
}
