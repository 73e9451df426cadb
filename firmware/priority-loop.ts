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
import { createRanking, densityOf, ratio, type RankedSource, type RankedTask } from "./ranking";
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
  nextTurn: () => Ticks;
  takeTurn: (now?: Ticks) => void;
  adopt: () => JobRecord | undefined;
  windBack: () => void;
  isRescuing: (value: number, time: Ticks) => boolean;
}

/**
 * `onIdle` is told when nothing is ready, and whether there is any source.
 * @inline
 */
export function createPriorityLoop(
  kernel: Kernel,
  onIdle: (now: Ticks, hasSources: unknown) => void,
): PriorityLoop {
  const { queue, overrunning, overhead, nextFree, scheduler, tick, readClock, setTimer } = kernel;
  const { release, cancel, stop, stats } = scheduler;
  const ranking = createRanking(kernel);
  /** A period that is this near is waited for, since a lower job's step would hold it up the longest. */
  const lead = 2 * overhead;
  let rankedAt: Ticks = 0;
  /** Before this time the first job just runs. */
  let quietUntil: Ticks = 0;
  /** When the dispatcher must have a turn. */
  let lentUntil: Ticks = 0;
  /** The dispatcher sleeps, and the next turn is the loop's. */
  let isLent = false;
  let stepping: Runner | undefined;
  /** A task that has traded down has lost a job. */
  let isTradeTooDear = false;

  /** Counts the periods that began before `time` as skipped. */
  function skip(source: RankedSource, time: Ticks): void {
    if (source.due < time) {
      const periods = whole((time - source.due - 1) / source.period) + 1;
      source.due += periods * source.period;
      kernel.count(source.task, Code.Skipped, periods);
    }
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

  /** For a period whose job needs a record from the start. Returns that, unless it was dropped at once. */
  function startRecorded(source: RankedSource): Runner | undefined {
    record(loop);
    source.due += source.period;
    const job: Runner | undefined = kernel.submit(
      source.task,
      source.argument,
      source.task,
      source.due - source.period,
      source,
    );
    if (job) {
      job.priority = source.priority;
      job.next = loop.next;
      loop.next = job;
    }
    return announce(job);
  }

  /** The last before a step of a job with a record, which may be absent. */
  function announce(job: Runner | undefined): Runner | undefined {
    // An onDrop may have called the scheduler, which has then asked for a turn of its own.
    if (!isLent) return undefined;
    if (!job) {
      quietUntil = 0;
      setTimer(0, takeTurn);
    } else if (job.task!.easySteps === 0) {
      quietUntil = 0;
      if (job.task!.observe) job.task!.observe(Code.Start, job, kernel.now());
    }
    return job;
  }

  /**
   * For a task that has traded down. A job that was released before the trade says nothing of it.
   * @inline
   */
  function noteTradeLoss(task: TaskRecord, now: Ticks): void {
    if (now - rankedAt > task.window) isTradeTooDear = true;
  }

  /** For a period that is too late to start, or whose task rests. Returns whether a later one can start. */
  function passOver(source: RankedSource, now: Ticks): boolean {
    const { task } = source;
    skip(source, source.due < task.restsUntil ? now + 1 : now - source.slack);
    if (task.priority! < densityOf(task)) noteTradeLoss(task, now);
    return source.due <= now;
  }

  /**
   * For a periodic task whose job has started in vain.
   * @inline
   */
  function noteWaste(task: Loser, now: Ticks): void {
    if (task.priority! < densityOf(task)) {
      noteTradeLoss(task, now);
    } else {
      const rest = task.done === task.doneAtLoss ? task.nextRest! : 0;
      task.restsUntil = now + rest - task.window;
      task.nextRest = Math.min(rest > 0 ? rest * Rest.Growth : 2 * task.window, Rest.Longest);
      task.doneAtLoss = task.done;
    }
  }

  /** Where no period is to start. */
  function carryOn(job: Runner | undefined, now: Ticks): Runner | undefined {
    if (now >= lentUntil) {
      loop.adopt();
      kernel.wake();
    } else if (isTradeTooDear) {
      isTradeTooDear = false;
      rankedAt = now;
      record(loop);
      ranking.trade(ranking.traded - 1);
      announce(undefined);
    } else if (!job) {
      onIdle(now, ranking.lower.lower);
      kernel.sleep();
    } else if (isLate(job, now)) {
      if (job.step > 0 && (job.task as Loser).priority !== undefined) noteWaste(job.task!, now);
      record(loop);
      kernel.end(loop.next!, Code.Missed);
      announce(undefined);
    } else {
      return job.period ? job : announce(job);
    }
    return undefined;
  }

  /** Returns the job to run a step of, or nothing if the turn is over. */
  function choose(first: Runner | undefined, now: Ticks): Runner | undefined {
    const last = ranking.lastTraded;
    // The search would never come to it if those above it took all the time.
    if (now - last.due > last.slack) passOver(last, now);
    if (now >= lentUntil || isTradeTooDear) return carryOn(first, now);
    const floor = first ? first.priority! : -1;
    quietUntil = lentUntil;
    for (let source = ranking.lower; source.priority > floor; source = source.lower) {
      if (source.due < quietUntil) {
        const { task } = source;
        if (
          source.due <= now &&
          ((source.due >= now - source.slack && source.due >= task.restsUntil) || passOver(source, now))
        ) {
          const job = source as unknown as Runner;
          job.slot = first && first.period ? nextFree[first.slot] : kernel.firstFree();
          if (task.easySteps === 0 || nextFree[job.slot] === 0) return startRecorded(source);
          job.deadline = source.due + task.window;
          job.step = job.used = 0;
          job.cost = task.cost;
          job.next = first;
          source.due += source.period;
          loop.next = job;
          return job;
        }
        if (source.due < quietUntil) quietUntil = source.due;
        if (source.due < now + lead) return void setTimer(source.due - now, takeTurn);
      }
    }
    return carryOn(first, now);
  }

  /** @inline */
  function isUsual(task: TaskRecord, ran: Ticks): boolean {
    return ran <= task.easyStep || kernel.passLength(task, ran);
  }

  /** After any step but the usual one. */
  function endStep(task: TaskRecord, job: Runner, started: Ticks, ran: Ticks, result: unknown): void {
    if (
      result ||
      !isLent ||
      ran < 0 ||
      task.easySteps === 0 ||
      started + ran > job.deadline ||
      !isUsual(task, ran)
    ) {
      kernel.rouse();
      return kernel.endStep(task, ran, result);
    }
    stepping = undefined;
    quietUntil = 0;
    if (loop.next === job) loop.next = job.next;
    else delist(loop as Link, job);
    job.used += ran;
    if (job.period) kernel.countDone(task, job.used);
    else kernel.end(job, Code.Completed, 0);
    setTimer(0, takeTurn);
  }

  function takeTurn(now?: Ticks): void {
    let started = now || tick();
    let job = loop.next;
    if (started + lead >= quietUntil || !job || started + job.cost - job.used > job.deadline) {
      job = choose(job, started);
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
    if (
      result !== true ||
      !isLent ||
      (IS_JS && ran < 0) ||
      job.step >= task.easySteps ||
      job.used + ran >= job.cost ||
      !isUsual(task, ran)
    ) {
      return endStep(task, job, started, ran, result);
    }
    stepping = undefined;
    job.used += ran;
    setTimer(0, takeTurn);
  }

  /** While the loop is busy, a plain release need not rouse the dispatcher. */
  const releaseQuickly: Scheduler["release"] = (given, argument, cost, deadline, value) => {
    const task = given as TaskRecord;
    const isPlain = cost === undefined && deadline === undefined && value === undefined;
    // Only the dispatcher can give a record to a job in its step, or evict it.
    const isSafe = !stepping || (!stepping.period && nextFree[kernel.firstFree()] !== 0);
    if (!(isPlain && isLent && isSafe && loop.next && kernel.isReleasable(task)))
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
      // The application may have put its own there.
      if (scheduler.release === release) scheduler.release = releaseQuickly;
    },

    disperse: () => {
      record(loop);
      ranking.trade(0);
      for (let source = ranking.lower; source.lower; source = source.lower) {
        ranking.lower = source.lower;
        source.task.restsUntil = -Limit.Never;
        skip(source, kernel.now() - source.slack);
        kernel.schedule(source);
      }
      if (scheduler.release === releaseQuickly) scheduler.release = release;
    },

    seat: (job: Runner) => {
      const task: RankedTask = job.task!;
      const priority = (job.worth === task.worth && task.priority) || ratio(job.worth, remaining(job) + 1);
      let link: Link<Runner> = loop;
      const first = link.next;
      // What it has done is sunk.
      if (first && first.step > 0 && !(first.task as RankedTask).priority)
        first.priority = ratio(first.worth, first.cost - first.used + overhead + 1);
      while (link.next && link.next.priority! >= priority) link = link.next;
      job.priority = priority;
      job.next = link.next;
      link.next = job;
      if (task.easySteps === 0) quietUntil = 0;
    },

    sweep: () => {
      const now = kernel.now();
      let link: Link<Runner> = loop;
      while (link.next && !(isLate(link.next, now) && link.next !== stepping)) link = link.next;
      const job = link.next;
      if (job) {
        link.next = job.next;
        if (link === loop) quietUntil = 0;
        kernel.end(job, Code.Missed, 0);
      }
    },

    withdraw: (job) => {
      quietUntil = 0;
      delist(loop as Link, job);
    },

    nextTurn: () => {
      isLent = true;
      lentUntil = queue.next.due < Limit.Wrap ? queue.next.due : Limit.Wrap;
      if (overrunning.next && overrunning.next.deadline < lentUntil) lentUntil = overrunning.next.deadline;
      // Sources that keep falling due must not keep the loop from every step.
      if (lentUntil <= kernel.now()) lentUntil = kernel.now() + 1;
      if (lentUntil < quietUntil) quietUntil = lentUntil;
      return loop.next ? 0 : quietUntil;
    },

    takeTurn,

    isRescuing: (value, time) => {
      for (let job = loop.next; job; job = job.next) {
        time += job.cost - job.used + overhead * (job.task!.easySteps - job.step);
        if (job.task!.worth > value && job.deadline < time) return true;
      }
      for (let source = ranking.lower; source.lower && source.task.worth > value; source = source.lower)
        if (source.due + source.slack < time) return true;
      return false;
    },

    adopt: () => {
      record(loop);
      const job = stepping;
      stepping = undefined;
      isLent = false;
      quietUntil = 0;
      return job;
    },

    windBack: () => {
      for (let source = ranking.lower; source.lower; source = source.lower) {
        source.due -= Limit.Wrap;
        source.task.restsUntil = -Limit.Never;
      }
      rankedAt = quietUntil = 0;
    },
  };

  // Whatever looks for a source in the queue finds it there.
  scheduler.cancel = (handle) => {
    let source = ranking.lower;
    while (source.lower && source !== (handle as unknown)) source = source.lower;
    if (source.lower) {
      const now = kernel.rouse();
      skip(source, now + 1);
      loop.disperse();
    }
    return cancel(handle);
  };
  scheduler.stop = () => {
    const now = kernel.rouse();
    for (let source = ranking.lower; source.lower; source = source.lower) skip(source, now + 1);
    loop.disperse();
    stop();
  };
  scheduler.stats = (task) => {
    const now = stepping ? kernel.rouse() : tick();
    record(loop);
    for (let source = ranking.lower; source.lower; source = source.lower) skip(source, now - source.slack);
    return stats(task);
  };
  return loop;
}
