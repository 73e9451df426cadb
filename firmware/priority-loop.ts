/**
 * What triage falls back on when its offers cost more than they earn: the loop that one would write by hand. Each turn
 * runs a step of the job with the highest priority that can still finish. It takes its turns while the dispatcher sleeps.
 *
 * It keeps the periodic sources out of the queue, and looks at a period only when its job could start. So one that is
 * lost costs next to nothing. One that starts needs no record either: its source stands in, until anything else happens.
 */
import type { Scheduler } from "./api";
import { Code } from "./codes";
import { IS_JS, whole } from "./integers";
import { delist, remaining, type JobRecord, type Link } from "./job";
import type { Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import { createRanking, densityOf, ratio, type Rank, type RankedSource, type RankedTask } from "./ranking";
import type { TaskRecord } from "./task";

const enum Rest {
  /** A task whose jobs keep starting in vain rests this many times longer each time, */
  Growth = 4,
  /** up to half a minute. */
  Longest = 300000,
}

/**
 * A job in the loop: its record, or the source that stands in for that.
 * @internal
 */
interface Runner extends JobRecord {
  priority?: number;
  /** Only a source has one. */
  period?: Ticks;
}

/** @internal */
interface Loser extends RankedTask {
  /** Its count of completed jobs at its last loss, and how long it is to rest if it loses the next as well. */
  doneAtLoss?: number;
  nextRest?: Ticks;
}

/**
 * Its `next` is the job with the highest priority. Any that have no record come first.
 * @internal
 */
export interface PriorityLoop extends Link<Runner> {
  /** Takes the periodic sources from the queue, and ranks them. */
  gather: () => void;
  /** Puts them back. */
  disperse: () => void;
  /** Takes on a job. */
  seat: (job: JobRecord) => void;
  /** Drops a job that has run out of time, if there is one. */
  sweep: () => void;
  /** These are the policy's. */
  withdraw: (job: JobRecord) => void;
  noteLoss: (task: RankedTask, steps: number) => void;
  nextTurn: () => Ticks;
  takeTurn: () => void;
  adopt: () => JobRecord | undefined;
  windBack: () => void;
}

/**
 * `onIdle` is told when nothing is ready, and whether there is any source.
 * @inline
 */
export function createPriorityLoop(kernel: Kernel, onIdle: (now: Ticks, hasSources: unknown) => void): PriorityLoop {
  const { queue, overrunning, overhead, nextFree, scheduler, tick, readClock, setTimer } = kernel;
  const { release, cancel, stop, stats } = scheduler;
  const ranking = createRanking(kernel);
  let rankedAt: Ticks = 0;
  /** Before this time the first job just runs. */
  let quietUntil: Ticks = 0;
  /** When the dispatcher must have a turn. */
  let lentUntil: Ticks = 0;
  /** The dispatcher sleeps, and the next turn is the loop's. */
  let isLent = false;
  let stepping: Runner | undefined;

  /** Counts the periods that began before `time` as skipped. */
  function skip(source: RankedSource, time: Ticks): void {
    if (source.due < time) {
      const periods = whole((time - source.due - 1) / source.period) + 1;
      source.due += periods * source.period;
      kernel.count(source.task, Code.Skipped, periods);
    }
  }

  /**
   * The earliest release that a job which starts now can have had. The dispatch that starts it is paid for.
   * @inline
   */
  function earliestRelease(task: TaskRecord, now: Ticks): Ticks {
    return now + task.reserve - task.window - overhead;
  }

  /** @inline */
  function isLate(job: Runner, now: Ticks): boolean {
    return job.step === 0 ? now > job.latestStart + overhead : now + job.cost - job.used > job.deadline;
  }

  /** Gives a record to each job that has none. The last gets the first free slot, as it was promised. */
  function record(link: Link<Runner>): void {
    const standIn = link.next;
    if (!(standIn && standIn.period)) return;
    record(standIn);
    const { task } = standIn;
    const job: Runner = kernel.submit(task!, standIn.argument, task!, standIn.deadline - task!.window)!;
    job.step = standIn.step;
    job.used = standIn.used;
    job.priority = standIn.priority;
    job.next = standIn.next;
    link.next = job;
    if (stepping === standIn) stepping = job;
  }

  /**
   * Starts the job of a period that is due. Returns nothing if it was dropped at once.
   * @inline
   */
  function start(source: RankedSource, first: Runner | undefined): Runner | undefined {
    const { task, due } = source;
    const slot = first && first.period ? nextFree[first.slot] : kernel.firstFree();
    let job: Runner | undefined = source as unknown as Runner;
    source.due += source.period;
    if (task.easySteps > 0 && nextFree[slot] !== 0) {
      job.deadline = due + task.window;
      job.step = job.used = 0;
      job.cost = task.cost;
      job.slot = slot;
    } else {
      record(loop);
      job = kernel.submit(task, source.argument, task, due, source);
    }
    if (job) {
      job.priority = task.priority;
      job.next = loop.next;
      loop.next = job;
    }
    return job;
  }

  /** Returns the job to run a step of, or nothing if the turn is over. */
  function choose(now: Ticks): Runner | undefined {
    let job = loop.next;
    if (now >= lentUntil) {
      loop.adopt();
      return void kernel.wake();
    }
    quietUntil = lentUntil;
    if (job && isLate(job, now)) {
      record(loop);
      kernel.end(loop.next!, Code.Missed);
      job = undefined;
    } else {
      const floor = job ? job.priority! : -1;
      let source = ranking.lower;
      for (; source && source.task.priority! > floor; source = source.lower) {
        if (source.due <= now) {
          const { task } = source;
          if (source.due < earliestRelease(task, now) || source.due < task.restsUntil) {
            skip(source, source.due < task.restsUntil ? now + 1 : earliestRelease(task, now));
            loop.noteLoss(task, 0);
          }
          if (source.due <= now) break;
        }
        if (source.due < quietUntil) quietUntil = source.due;
      }
      if (source && source.task.priority! > floor) {
        job = start(source, job);
      } else if (!job) {
        onIdle(now, ranking.lower);
        return void kernel.sleep();
      }
    }
    // An onDrop may have called the scheduler, which has then asked for a turn of its own.
    if (!isLent) return undefined;
    if (!job) {
      quietUntil = 0;
      setTimer(0, takeTurn);
    } else if (job.task!.easySteps === 0) {
      quietUntil = 0;
      if (job.task!.observe) job.task!.observe(Code.Start, job, now);
    }
    return job;
  }

  /** After any step but the usual one. */
  function endStep(job: Runner, started: Ticks, ran: Ticks, result: unknown): void {
    const task = job.task!;
    if (result || !isLent || ran > task.easyStep || ran < 0 || task.easySteps === 0 || started + ran > job.deadline) {
      kernel.rouse();
      return kernel.endStep(task, ran, result);
    }
    stepping = undefined;
    quietUntil = 0;
    loop.next = job.next;
    job.used += ran;
    if (job.period) kernel.countDone(task, job.used);
    else kernel.end(job, Code.Completed, 0);
    setTimer(0, takeTurn);
  }

  function takeTurn(): void {
    let started = tick();
    let job = loop.next;
    if (started >= quietUntil || !job || started + job.cost - job.used > job.deadline) {
      job = choose(started);
      if (!job) return;
      started = readClock();
    }
    const task = job.task!;
    let result: unknown;
    stepping = job;
    // Lua has no such operator.
    if (!IS_JS) job.step++;
    try {
      result = task.body(IS_JS ? job.step++ : job.step - 1, job.argument, job.slot);
    } catch (error) {
      result = kernel.fail(error);
    }
    const ran = readClock() - started;
    if (result !== true || !isLent || ran > task.easyStep || (IS_JS && ran < 0) || job.step >= task.easySteps || job.used + ran >= job.cost) {
      return endStep(job, started, ran, result);
    }
    stepping = undefined;
    job.used += ran;
    setTimer(0, takeTurn);
  }

  /** While the loop is busy, a plain release need not rouse the dispatcher. */
  const releaseQuickly: Scheduler["release"] = (given, argument, cost, deadline, value) => {
    const task = given as TaskRecord;
    const isPlain = cost === undefined && deadline === undefined && value === undefined;
    if (!(isPlain && isLent && loop.next && !stepping && kernel.isReleasable(task)))
      return release(given, argument, cost, deadline, value);
    if (loop.next.period) record(loop);
    const job = kernel.submit(task, argument, task, tick());
    if (!job) return undefined;
    const { arrival } = job;
    loop.seat(job);
    loop.sweep();
    return arrival;
  };

  const loop: PriorityLoop = {
    next: undefined,

    gather: () => {
      rankedAt = kernel.now();
      quietUntil = 0;
      ranking.gather();
      scheduler.release = releaseQuickly;
    },

    disperse: () => {
      record(loop);
      ranking.trade(false);
      for (let source = ranking.lower; source; source = source.lower) {
        source.task.restsUntil = -Limit.Never;
        skip(source, earliestRelease(source.task, kernel.now()));
        kernel.schedule(source);
      }
      ranking.lower = undefined;
      scheduler.release = release;
    },

    seat: (job: Runner) => {
      const priority = (job.task as RankedTask).priority || ratio(job.worth, remaining(job) + 1);
      let link: Link<Runner> = loop;
      while (link.next && link.next.priority! >= priority) link = link.next;
      job.priority = priority;
      job.next = link.next;
      link.next = job;
      quietUntil = 0;
    },

    sweep: () => {
      const now = kernel.now();
      let link: Link<Runner> = loop;
      while (link.next && !isLate(link.next, now)) link = link.next;
      const job = link.next;
      if (job) {
        link.next = job.next;
        kernel.end(job, Code.Missed, 0);
      }
    },

    withdraw: (job) => {
      quietUntil = 0;
      delist(loop as Link, job);
    },

    noteLoss: (task: Loser, steps) => {
      const now = kernel.now();
      if (task.priority! < densityOf(task)) {
        // It has paid for a trade, unless its job was released before that.
        if (now - rankedAt > task.window) {
          record(loop);
          ranking.trade(false);
        }
      } else if (steps > 0) {
        const rest = task.done === task.doneAtLoss ? task.nextRest! : 0;
        task.restsUntil = now + rest - task.window;
        task.nextRest = Math.min(rest > 0 ? rest * Rest.Growth : 2 * Math.min(task.window, Rest.Longest), Rest.Longest);
        task.doneAtLoss = task.done;
      }
    },

    nextTurn: () => {
      isLent = true;
      lentUntil = queue.next.due < Limit.Wrap ? queue.next.due : Limit.Wrap;
      if (overrunning.next && overrunning.next.deadline < lentUntil) lentUntil = overrunning.next.deadline;
      if (lentUntil < quietUntil) quietUntil = lentUntil;
      return loop.next ? 0 : quietUntil;
    },

    takeTurn,

    adopt: () => {
      record(loop);
      const job = stepping;
      stepping = undefined;
      isLent = false;
      return job;
    },

    windBack: () => {
      for (let source = ranking.lower; source; source = source.lower) {
        source.due -= Limit.Wrap;
        source.task.restsUntil = -Limit.Never;
      }
      rankedAt = quietUntil = 0;
    },
  };

  // Whatever looks for a source in the queue finds it there.
  scheduler.cancel = (handle) => {
    let link: Rank = ranking;
    while (link.lower && link.lower !== (handle as unknown)) link = link.lower;
    if (link.lower) {
      const now = kernel.rouse();
      skip(link.lower, now + 1);
      loop.disperse();
    }
    return cancel(handle);
  };
  scheduler.stop = () => {
    const now = kernel.rouse();
    for (let source = ranking.lower; source; source = source.lower) skip(source, now + 1);
    loop.disperse();
    stop();
  };
  scheduler.stats = (task) => {
    const now = tick();
    record(loop);
    for (let source = ranking.lower; source; source = source.lower) skip(source, earliestRelease(source.task, now));
    return stats(task);
  };
  return loop;
}
