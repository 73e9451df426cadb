/**
 * A job's way in. A release by the application only queues, and the next dispatch shows it to the policy. So
 * the policy never changes jobs in the middle of a step, which makes every call safe inside a callback.
 */
import type { Job } from "../api";
import { Code } from "../codes";
import { IS_JS, whole } from "../integers";
import { delist, enlist, type JobRecord, type Link } from "../job";
import { Limit, type Ticks } from "../limits";
import { zero } from "../port";
import type { SourceRecord, TaskRecord, Terms } from "../task";
import { now } from "./clock";
import { end } from "./endings";
import { policy } from "./extensions";
import { allowance } from "./overload";
import { size } from "./settings";
import { arrivals, free, jobs, overrunning, takeSlot } from "./slots";
import { schedule } from "./sources";
import { count } from "../counts";

let lastHandle: Job = zero;
let lastArrival: Link = arrivals;
/** The jobs that have joined `arrivals` since it was last served. */
let arrived = 0;
/** No live job is worth less, so in a flood most newcomers are turned away without a search. */
let leastWorth = 0;

/** @inline */
export function takeHandle(): Job {
  return ++lastHandle;
}

/** @inline */
export function returnHandle(): void {
  lastHandle--;
}

/** @inline */
export function recycleHandles(): void {
  if (lastHandle > Limit.LastHandle) lastHandle = zero;
}

function refill(job: JobRecord, task: TaskRecord, argument: unknown, terms: Terms, at: Ticks): JobRecord {
  job.deadline = at + terms.window;
  job.latestStart = job.deadline - terms.reserve;
  job.task = task;
  job.step = job.used = 0;
  job.cost = terms.cost;
  job.worth = terms.worth;
  job.arrival = takeHandle();
  job.argument = argument;
  return job;
}

/**
 * Puts a job that is released at `at` into the first free slot.
 * @inline
 */
export function openJob(task: TaskRecord, argument: unknown, terms: Terms, at: Ticks): JobRecord {
  const job = IS_JS
    ? (jobs[free] = {
        next: undefined,
        deadline: at + terms.window,
        latestStart: at + terms.window - terms.reserve,
        task,
        step: 0,
        used: 0,
        cost: terms.cost,
        worth: terms.worth,
        arrival: takeHandle(),
        argument,
        slot: free,
      })
    : refill(jobs[free], task, argument, terms, at);
  takeSlot();
  if (terms.worth < leastWorth) leastWorth = terms.worth;
  return job;
}

/** Releases a job as of `at`, and puts it nowhere. Returns nothing if it was dropped at once. */
export function submit(
  task: TaskRecord,
  argument: unknown,
  terms: Terms,
  at: Ticks,
  source?: SourceRecord,
): JobRecord | undefined {
  const job = openJob(task, argument, terms, at);
  const handle = lastHandle;
  if (task.observe) task.observe(Code.Released, job, at, source || task);
  if (at + job.cost > job.deadline) {
    end(job, Code.Infeasible, 0);
  } else if (free === 0) {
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
  if (job.arrival === handle) return job;
}

/**
 * For a periodic source that is due, and has left the queue: puts it back, and submits its job unless its period is
 * turned away. Counting from the due time avoids drift. After a stall, only the latest period gets a job.
 */
export function releasePeriod(source: SourceRecord): JobRecord | undefined {
  const { task, period } = source;
  const late = (task.restsUntil > now ? task.restsUntil : now) - source.due;
  if (late >= period) count(task, Code.Skipped, whole(late / period));
  const at = source.due + late - (late % period);
  source.due = at > now ? at : at + period;
  schedule(source);
  if (at <= now) return submit(task, source.argument, task, at, source);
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
