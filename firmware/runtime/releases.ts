/**
 * A job's way in. A release by the application only queues, and the next dispatch shows it to the policy. So
 * the policy never changes jobs in the middle of a step, which makes every call safe inside a callback.
 */
import type { Job } from "../api";
import { Code } from "../codes";
import { whole } from "../integers";
import { delist, enlist, type JobRecord, type Link } from "../job";
import { Limit } from "../limits";
import { zero } from "../port";
import type { SourceRecord, Terms } from "../task";
import { request } from "./alone";
import { now } from "./clock";
import { end } from "./endings";
import { policy } from "./extensions";
import { allowance } from "./overload";
import { size } from "./settings";
import { arrivals, free, jobs, overrunning, takeSlot } from "./slots";
import { schedule } from "./sources";
import { count } from "./stats";

export let lastHandle: Job = zero;
let lastArrival: Link = arrivals;
/** The jobs that have joined `arrivals` since it was last served. */
let arrived = 0;
/** No live job is worth less, so in a flood most newcomers are turned away without a search. */
let leastWorth = 0;

/** @inline */
export function useHandle(): void {
  lastHandle++;
}

/** @inline */
export function recycleHandles(): void {
  if (lastHandle > Limit.LastHandle) lastHandle = zero;
}

/** All that only some releases need. Returns the job if it is still alive. */
function screen(job: JobRecord, source: SourceRecord, terms: Terms): JobRecord | undefined {
  const handle = job.arrival;
  const at = job.deadline - terms.window;
  if (job.task!.observe) job.task!.observe(Code.Released, job, at, source);
  if (at + job.cost > job.deadline) {
    end(job, Code.Infeasible, 0);
  } else if (!free) {
    // The newcomer has taken the spare slot, so the least valuable job goes.
    let least = job;
    if (job.worth > leastWorth) {
      for (let slot = 1; slot <= size; slot++) {
        if (jobs[slot].worth < least.worth) least = jobs[slot];
      }
      leastWorth = least.worth;
    }
    if (overrunning.next) end(overrunning.next, Code.Overrun);
    else end(least, Code.Full, least === job ? 0 : undefined);
  }
  return job.arrival === handle ? job : undefined;
}

/**
 * Releases a job as of when a source was due, and puts it nowhere. A periodic source, which must have left the
 * queue, goes back. Returns nothing if the job was turned away or dropped at once.
 */
export function submit(source: SourceRecord, terms: Terms): JobRecord | undefined {
  let at = source.due;
  if (source !== request) {
    // Counting from the due time avoids drift. After a stall, only the latest period gets a job.
    const late = now - at + source.task.backOff;
    if (late >= source.period) {
      count(source.task, Code.Skipped, whole(late / source.period));
      at += late - (late % source.period);
    }
    source.task.backOff = 0;
    source.due = at > now ? at : at + source.period;
    schedule(source);
    if (source.due === at) return;
  }
  const job = free!;
  takeSlot(job);
  job.task = source.task;
  job.argument = source.argument;
  job.deadline = at + terms.window;
  job.latestStart = job.deadline - terms.reserve;
  job.cost = terms.cost;
  job.worth = terms.worth;
  job.arrival = ++lastHandle;
  if (job.worth < leastWorth) leastWorth = job.worth;
  return terms.leeway < 0 || !free ? screen(job, source, terms) : job;
}

/** Queues a job that is nowhere, if there is one, after `rouse`. Returns its handle. */
export function enqueue(job: JobRecord | undefined): Job | undefined {
  if (!job) return;
  if (job.used >= job.cost) {
    enlist(overrunning, job);
  } else {
    job.next = undefined;
    lastArrival.next = job;
    lastArrival = job;
    arrived++;
  }
  return job.arrival;
}

/** @inline */
export function dequeue(job: JobRecord): void {
  const before = delist(arrivals, job);
  if (job === lastArrival) lastArrival = before!;
}

/** Shows the policy the queue. What an onDrop adds stays for the next time, or a retry could go on for ever. */
export function admitArrivals(): void {
  let left = arrived;
  for (arrived = 0; left > 0 && arrivals.next; left--) {
    const job = arrivals.next;
    arrivals.next = job.next;
    if (!job.next) lastArrival = arrivals;
    policy.taskRelease(job, now + allowance);
  }
}
