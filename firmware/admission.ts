/**
 * Triage's use of what `every` tells. The periodic sources are ranked by value per time, and admitted in that
 * order while their load stays within the processor. The rest are shed: their periods are turned away, at no
 * cost, and one gets a job only when the plan is empty and that job could finish.
 */
import { Code } from "./codes";
import { exceeds, quotient } from "./integers";
import { delist, type JobRecord } from "./job";
import { periodsAhead, type Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { Policy } from "./policy";
import type { SourceRecord } from "./task";

const enum Shed {
  /** Loads are counted in parts of this many. */
  WholeLoad = 10000,
  /** An hour: how far ahead periods are turned away. It is renewed half way. */
  Span = 36000000,
  /** The most periods that a source sits out after its jobs have failed to finish. */
  LongestPause = 7,
}

/**
 * A periodic source, in order of rank.
 * @internal
 */
interface Ranked extends SourceRecord {
  lower?: Ranked;
  /** While it is shed: how long before `due` its first period begins that has had no chance yet. */
  lead?: Ticks;
  /** Its job that idle time has started, and that job's handle. */
  idleJob?: JobRecord;
  idleHandle?: number;
  pausedPeriods?: number;
  /** The jobs that its task had completed when that job began. */
  doneBefore?: number;
}

/** Takes over the policy's handlers, and returns it. */
export function createAdmission(kernel: Kernel, policy: Policy): Policy {
  const { queue, pool } = kernel;
  const { taskRelease, taskCompletion } = policy;
  let seenChanges = 0;
  /** The densest of the shed sources. */
  let firstShed: Ranked | undefined;
  /** The shed source whose job has the processor, and the one whose job is being released. */
  let guest: Ranked | undefined;
  let starting: Ranked | undefined;
  /** No more of their jobs than this have been set aside. */
  let setAside = 0;
  /** A shed source has something to do, once the plan is empty. */
  let isWanted = false;
  /** Its `due` is Limit.Never while it is not in the queue. */
  const waker = { due: Limit.Never, period: 0, fire: () => serveShed() } as SourceRecord;

  const need = (source: SourceRecord): Ticks => source.task.reserve + kernel.releaseOverhead;

  /** Moves a source's next release by some periods, which count as skipped. */
  function skip(source: SourceRecord, periods: number): void {
    delist(queue, source);
    source.due += periods * source.period;
    kernel.count(source.task, Code.Skipped, periods);
    kernel.schedule(source);
  }

  /** An earlier time that was asked for stands. */
  function wakeAt(time: Ticks): void {
    if (time < waker.due) {
      if (waker.due < Limit.Never) delist(queue, waker);
      waker.due = time;
      kernel.schedule(waker);
    }
  }

  function outranks(source: SourceRecord, other: SourceRecord): unknown {
    const { task } = source;
    return (
      !other.task.isCritical &&
      (task.isCritical || exceeds(task.worth, need(source), other.task.worth, need(other)))
    );
  }

  /** Returns the periodic sources, the critical ones first and then the densest. */
  function rank(): Ranked | undefined {
    const head = { lower: undefined } as Ranked;
    for (let source: Ranked | undefined = queue.next; source; source = source.next) {
      if (source.period !== 0) {
        let link = head;
        while (link.lower && outranks(link.lower, source)) link = link.lower;
        source.lower = link.lower;
        link.lower = source;
      }
    }
    return head.lower;
  }

  function admit(now: Ticks): void {
    seenChanges = queue.changes;
    // A job whose source may be about to leave the ranks is treated like any other.
    for (let source = firstShed; source; source = source.lower) {
      if (source !== guest && hasJob(source)) taskRelease(source.idleJob!, now);
      source.idleJob = undefined;
    }
    firstShed = guest = undefined;
    let load = 0;
    for (let source = rank(); source; source = source.lower) {
      // A task that cannot fit even alone asks for no time, and is refused in the usual way.
      if (source.task.cost <= source.task.window && !firstShed) {
        load = share(Math.min(need(source), source.period + 1), source.period) + load;
        if (load > Shed.WholeLoad && !source.task.isCritical) firstShed = source;
      }
      const ahead = periodsAhead(source, now);
      if (firstShed) {
        const periods = quotient(Shed.Span, source.period) + 1 - ahead;
        source.lead = (source.lead ?? ahead * source.period) + periods * source.period;
        skip(source, periods);
      } else if (source.lead !== undefined) {
        source.lead = undefined;
        skip(source, -ahead);
      }
    }
    if (firstShed) {
      waker.task = firstShed.task;
      wakeAt(now + 1);
    }
  }

  function share(part: Ticks, whole: Ticks): number {
    return whole < Shed.WholeLoad * 20
      ? quotient(part * Shed.WholeLoad, whole)
      : quotient(part, quotient(whole, Shed.WholeLoad));
  }

  function hasJob(source: Ranked): boolean {
    return source.idleJob !== undefined && source.idleJob.arrival === source.idleHandle;
  }

  /** Gives the processor to the densest shed source that can use it, if the plan leaves it free. */
  function serveShed(): void {
    const now = kernel.now();
    waker.due = Limit.Never;
    if (queue.changes !== seenChanges || (firstShed && firstShed.due - now < Shed.Span / 2)) admit(now);
    if (setAside > 0) dropLate(now);
    isWanted = true;
    if (pool.current && !guest) return;
    let soonest: Ticks = Limit.Never;
    let source = firstShed;
    for (; source && !hasJob(source); source = source.lower) {
      const { task, period } = source;
      // The present period began this long before `due`.
      const lead = (periodsAhead(source, now) + 1) * period;
      if (lead <= source.lead!) {
        source.lead = lead - period;
        if (
          now - source.due + lead <= task.window - task.reserve + kernel.overhead &&
          task.cost <= task.window
        ) {
          startJob(source, source.due - lead);
          break;
        }
      }
      soonest = Math.min(soonest, source.due - source.lead!);
    }
    if (source && source !== guest && hasJob(source)) {
      sendGuestAway(now);
      guest = source;
      taskRelease(source.idleJob!, now);
    }
    isWanted = source !== undefined;
    wakeAt(source && !guest ? now + 1 : soonest);
  }

  /** Drops the jobs that were set aside, and have run out of time. */
  function dropLate(now: Ticks): void {
    setAside = 0;
    for (let source = firstShed; source; source = source.lower) {
      const job = source !== guest && hasJob(source) && source.idleJob;
      if (job && now > job.deadline) {
        kernel.end(job, Code.Missed, 0);
      } else if (job) {
        setAside++;
        wakeAt(job.deadline + 1);
      }
    }
  }

  function startJob(source: Ranked, at: Ticks): void {
    const { task } = source;
    // One whose jobs start but do not finish would keep the idle time from those below it.
    const hasFailed = source.doneBefore === task.done;
    source.pausedPeriods = hasFailed ? Math.min(2 * source.pausedPeriods! + 1, Shed.LongestPause) : 0;
    source.doneBefore = task.done;
    kernel.count(task, Code.Skipped, -1);
    starting = source;
    source.idleHandle = kernel.post(task, source.argument, task, at);
    kernel.admitArrivals();
    starting = undefined;
  }

  function sendGuestAway(now: Ticks): void {
    if (guest) {
      setAside++;
      wakeAt(guest.idleJob!.deadline + 1);
      guest = undefined;
      taskCompletion(now);
    }
  }

  policy.taskRelease = (job, now) => {
    if (starting && job.arrival === starting.idleHandle) {
      starting.idleJob = job;
      return;
    }
    if (queue.changes !== seenChanges) admit(kernel.now());
    if (guest) sendGuestAway(now);
    taskRelease(job, now);
  };

  policy.taskCompletion = (now) => {
    if (guest) guest.idleJob = undefined;
    guest = undefined;
    taskCompletion(now);
    if (isWanted && !pool.current) {
      isWanted = false;
      wakeAt(now);
    }
  };
  return policy;
}
