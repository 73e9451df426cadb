/**
 * The kernel. Scripts cannot be interrupted, so it works in turns. Each is one callback from the event loop: it releases
 * what is due, raises the policy's interrupt, runs one step, and settles it. With no job to run, it sleeps. A job that
 * comes then, and meets no other, takes a short cut. records.ts has the data, and draws a job's states.
 *
 * It is one closure because Espruino charges for every call and parameter, in time and in RAM. It also scans the code
 * that it skips, so __NOINLINE__ keeps terser from pasting a rare function into a busy one.
 */
import type { DropReason, EveryOptions, Options, Scheduler, TaskDefinition } from "../api";
import { IS_JS } from "../language";
import { unlink } from "../list";
import type { Figures } from "../modules/figures";
import type { Idle } from "../modules/idle";
import type { Pins } from "../modules/pins";
import type { Sources } from "../modules/sources";
import type { ReadStats } from "../modules/stats";
import type { Timers } from "../modules/timers";
import type { Waiting } from "../modules/wait";
import { Limit } from "../numbers";
import { dstar } from "../policies/dstar";
import type { Policy, Time } from "../policies/policy";
import { enlist } from "../policies/pool";
import * as port from "../port";
import { GRAIN, longestStall, NEVER, TENTH, TIMER_SCALE, whole, WRAP } from "../port";
import { demandTask } from "./checks";
import { carry, count } from "./counts";
import { shiftRecords } from "./leaps";
import {
  State,
  type Create,
  type Job,
  type Origin,
  type Services,
  type Source,
  type Task,
  type Terms,
} from "./records";
import * as setup from "./setup";
import { closeSource, schedule, skip } from "./sources";
import { findStandby, reviewAt } from "./standby";

/** In tenths of a millisecond. */
const enum Span {
  /** More than any timer is early. */
  Early = 500,
  /** While awake, a turn attends at least this often. */
  Attention = 10000,
  /** After a loss, more work is probably coming for this long. */
  Wary = 30000,
}

/** Of a drop that no policy has decided. */
const enum Cause {
  Overload = -1,
  /** The job's, or the application's. */
  Own = -2,
}

const enum Slack {
  /** In leads, each of about two steps. A job that can wait longer may well find a lull. */
  Patient = 12,
}

const enum Sample {
  /** Learning takes time too, so a task learns from one job in this many, and from any that sets a record. */
  Every = 5,
}

const enum Hooks {
  /** How deep hooks may nest before a refusal stops calling onDrop, which might release again. */
  Deepest = 4,
}

export function createScheduler(given?: Options): Scheduler {
  // Espruino finds a variable sooner the earlier it is declared.
  const kernel = (IS_JS ? setup.createKernel : port.borrow<typeof setup>("setup").createKernel)(given || {});
  const clock = port.openClock();
  const band = kernel.band;
  const urgent = kernel.urgent;
  /** When the step in progress began, moved on by the scheduler's own time within it. */
  let started: Time = 0;
  /** When the last step ended. The next job to run is charged from then. */
  let chargedTo: Time = 0;
  /** No source is due before this. Asleep, it is when the timer will end the sleep. */
  let alarm = NEVER;
  let timer: unknown;
  const setTimer = port.openTimer(kernel);
  /** The first free record. There is always one, except while a newcomer is being weighed against a full pool. */
  let free = kernel.older;
  let lastHandle = 0;
  let policy: Policy = dstar;
  /** The queue whose first source is the next due. */
  let queue = kernel.ordinary;
  let isAsleep = true;
  /** Asleep, and the next job to come may take the short cut. */
  let isIdle = true;
  /** From the first job that is lost to overload, until none is ready or on standby. */
  let isOverloaded = false;
  /** How many hooks are in progress. */
  let depth = 0;
  /** Stands for the source of a job that the application releases onto the short cut. */
  const request = { due: 0, period: 0 } as Source;
  const extensions: Record<string, unknown> = {};
  let services: Services | undefined;
  const tasks: Task[] = [];

  // The general path.

  function turn(): void {
    // First, because running out of memory abandons a callback on Espruino, and no `catch` sees that.
    timer = setTimer(turn, 0);
    started = clock();
    if (!IS_JS && started < kernel.now) started = tick();
    if ((started >= alarm || kernel.running) && !(/*@__NOINLINE__*/ attend())) return;
    if (started >= kernel.interruptAt && !band.next) {
      if (started > kernel.now) kernel.now = started;
      kernel.interruptAt = NEVER;
      if (policy.timerInterrupt(kernel) && !(/*@__NOINLINE__*/ interruptAgain())) return;
    }
    let job = band.next || kernel.current;
    if (!job || started + job.need > job.due) job = /*@__NOINLINE__*/ reconsider(job);
    if (!job) return;
    kernel.running = job;
    if (kernel.tracer) kernel.tracer("start", job);
    let result: unknown;
    started = clock();
    try {
      result = job.task.body(job.step++, job.argument, job.slot);
    } catch (error) {
      return fail(error);
    }
    settle(result);
  }

  /**
   * Serves the sources that are due, one at a time, so that a critical job waits for at most one. Nothing is done for
   * other tasks while a critical job is ready. Returns whether a step may follow.
   */
  function attend(): boolean {
    if (kernel.running || (IS_JS && started > alarm + longestStall)) /*@__NOINLINE__*/ recover();
    kernel.now = started;
    for (;;) {
      queue = band.next || started >= urgent.next.due ? urgent : kernel.ordinary;
      const source = queue.next;
      if (started < source.due) break;
      queue.next = source.next!;
      source.fire!(source);
      const now = clock();
      // The event loop must have its turn. In overload there may be no end to this, so a job gets a step too.
      if (now - started > kernel.lead) return isOverloaded && now < urgent.next.due;
      if (now >= urgent.next.due) started = tick();
    }
    setAlarm(started + Span.Attention * TENTH);
    if (kernel.background.next && started > kernel.background.next.due && !band.next)
      expire(kernel.background.next, "missed");
    return true;
  }

  /** The date has leapt, or the interpreter has abandoned a step. */
  function recover(): void {
    depth = 0;
    if (kernel.running) fail("the step was abandoned");
    started = tick();
  }

  /** The policy has paused, for a hook or for the sake of critical work. Returns whether a step may follow. */
  function interruptAgain(): boolean {
    kernel.interruptAt = 0;
    for (let round = 0; kernel.interruptAt === 0 && round <= 3 * kernel.size; round++) {
      if (band.next || clock() >= urgent.next.due) return false;
      // An onDrop may release again, for ever.
      if (round > 2 * kernel.size) depth = Hooks.Deepest;
      kernel.interruptAt = NEVER;
      if (policy.timerInterrupt(kernel)) kernel.interruptAt = 0;
      depth = 0;
    }
    return true;
  }

  /** For when no job is ready, or the first cannot finish by its estimate. Returns one to run all the same, if any. */
  function reconsider(job?: Job): Job | undefined {
    if (job) {
      if (started > kernel.now) kernel.now = started;
      // One that has begun, or stands in no other's way, gets its chance.
      const isFavoured =
        job.step > 0 || job.state === State.Critical || !kernel.next || (kernel.next === job && !job.next);
      if (policy.isStubborn ? kernel.now < job.expiry : isFavoured && mayFinish(job)) {
        // If its task has shown that it cannot fit, it must not hold up one that comes later.
        if (
          job.step === 0 &&
          job.need > job.source.window! &&
          job.state === State.Ready &&
          !policy.isStubborn
        )
          move(job, State.Background);
        return job;
      }
      move(job, State.Free);
      drop(job, "missed");
      return;
    }
    tick();
    job = kernel.background.next;
    if (job) return kernel.now > job.due ? expire(job, "missed") : job;
    const time = isOverloaded ? findStandby(kernel, alarm) : NEVER;
    if (time > 0) kernel.bar = whole((kernel.bar * 3) / 4);
    if (time === NEVER && isOverloaded) {
      isOverloaded = false;
      call("onOverload", kernel.options.onOverload, false);
    } else if (time > 0) {
      sleep(time);
    }
  }

  /** What follows from a step: from the time that it took, and the result that it gave. */
  function settle(result: unknown): void {
    const job = kernel.running!;
    const now = clock();
    let length = now - started;
    if (length > job.task.worstStep || now < kernel.now) length = measure(job.task, length);
    else kernel.now = now;
    if (length > kernel.longStep) job.task.stepsTooLong++;
    job.used += length;
    // By all the time that has passed, so that the scheduler's own is learned with the job's.
    job.need -= kernel.now - chargedTo;
    chargedTo = kernel.now;
    kernel.running = undefined;
    if (kernel.tracer) kernel.tracer("end", job);
    if (!result) complete(job);
    else if (
      result !== true ||
      job.need <= 0 ||
      job.used >= job.budget ||
      job.step >= job.task.stepCount ||
      job.isLeaving
    )
      /*@__NOINLINE__*/ goOn(job, length, result);
  }

  /** For a step that may have broken a record, or in which the clock may have leapt. Returns its true length. */
  function measure(task: Task, length: Time): Time {
    const from = started;
    tick();
    if (started !== from || length < 0)
      length = IS_JS ? Math.max(kernel.now - started, 0) : (kernel.now - started) % WRAP;
    if (length > task.worstStep) task.worstStep = length;
    return length;
  }

  /** For a job that asks for another step, but not in the usual way. */
  function goOn(job: Job, length: Time, result: unknown): void {
    const overhead = kernel.stepOverhead;
    if (job.state === State.Free) return;
    // A job that polls would never use up its budget. So beyond its declared steps, a step that is
    // shorter than the overhead is billed for that too, and all is spent once its estimate has passed.
    if (job.step >= job.task.stepCount && length + GRAIN < overhead)
      job.budget -= job.need > 0 ? overhead : job.budget;
    // It has outrun its estimate, so the declared figures are believed again.
    if (job.need <= 0) job.need = Math.max(job.budget - job.used, TENTH) + overhead;
    // Asked for a member of `true`, Espruino would build its Number class, and keep it.
    if (
      job.isLeaving ||
      (result !== true && (IS_JS || typeof result === "object") && (result as PromiseLike<unknown>).then)
    )
      extension<Waiting>("wait").leave(job, result);
    else if (job.used >= job.budget && job.state !== State.Background) move(job, State.Background);
  }

  /** Ends a step that threw, or that the interpreter abandoned. */
  function fail(error: unknown): void {
    rouse();
    const job = kernel.running!;
    job.isLeaving = undefined;
    settle(true);
    reject(job, error);
  }

  function reject(job: Job, error: unknown): void {
    const handle = job.handle;
    call(job.task.name, kernel.options.onError || port.log, error, job.task.name);
    // Unless the hook has ended it.
    if (job.handle === handle && job.slot) abort(job, "error");
  }

  // The short cut. Its job has no record, no policy sees it, and the scheduler stays asleep.

  /** The timer's callback while the scheduler is idle. */
  function runAlone(): void {
    const source = kernel.lone || queue.next;
    const now = clock();
    if (
      kernel.running ||
      !source.leeway ||
      now < source.due ||
      now + source.task.took >= source.due + source.leeway
    )
      return onTimer();
    kernel.now = now;
    if (!kernel.lone) {
      kernel.lone = source;
      source.handle = ++lastHandle;
      source.due = source.origin! + source.period * ++source.turns!;
      if (source.due >= source.next!.due) {
        queue.next = source.next!;
        schedule(queue, source);
      }
      alarm = queue.next.due;
      if (urgent.next.next) setAlarm(NEVER);
    }
    if (now >= alarm) return onTimer();
    // Before the step, as in a turn. With no source to wait for, the timer only guards against an abandoned step.
    timer = setTimer(
      runAlone,
      alarm < NEVER ? (alarm - (IS_JS ? clock() - GRAIN : now)) * TIMER_SCALE : 1000,
    );
    kernel.running = source as never;
    const task = source.task;
    if (kernel.tracer) kernel.tracer("start", source);
    let result: unknown;
    started = clock();
    try {
      result = task.body(0, source.argument, free.slot);
    } catch (error) {
      return fail(error);
    }
    const length = clock() - started;
    if (
      (result || !isAsleep || length > task.easyStep) &&
      !(/*@__NOINLINE__*/ examine(source, length, result))
    )
      return;
    if (length > kernel.longStep) task.stepsTooLong++;
    kernel.lone = kernel.running = request.argument = undefined;
    task.done++;
    task.earned += task.worth;
    if (!IS_JS && task.earned >= Limit.Carry) carry(task);
    if (alarm === NEVER) timer = kernel.cancelTimer(timer);
  }

  /** After a lone step that needs a closer look. Returns whether its job has simply completed. */
  function examine(source: Source, length: Time, result: unknown): unknown {
    const task = source.task;
    length = measure(task, length);
    if (result || !isAsleep || kernel.now > source.due - source.period + source.window!) {
      // Changing paths costs more than the short cut saves.
      if (result) task.isShort = source.leeway = undefined;
      rouse();
      started = clock() - length;
      return settle(result);
    }
    task.took = task.easyStep = length;
    if (task.learn) task.learn(length);
    if (kernel.tracer) kernel.tracer("completed", source);
    return true;
  }

  /** For a release by the application, on an idle scheduler. Returns the job's handle. */
  function releaseAlone(task: Task, argument: unknown): number {
    request.due = tick();
    request.task = task;
    request.argument = argument;
    request.leeway = request.window = task.window;
    kernel.lone = request;
    if (timer) kernel.cancelTimer(timer);
    timer = setTimer(runAlone, 0);
    request.handle = ++lastHandle;
    if (kernel.tracer) kernel.tracer("released", request);
    return lastHandle;
  }

  // Sleep.

  /** Sets the alarm for the next source to be due, or for `time` if that is sooner. */
  function setAlarm(time: Time): void {
    queue = urgent.next.due < kernel.ordinary.next.due ? urgent : kernel.ordinary;
    alarm = queue.next.due < time ? queue.next.due : time;
  }

  function sleep(time: Time): void {
    if (kernel.isStopped) return;
    // First, since on an ESP32 the reading that follows the cancelling is the one that can count as a rest.
    if (!IS_JS) tick();
    if (timer) kernel.cancelTimer(timer);
    setAlarm(time);
    isAsleep = true;
    // The short cut is no place for overload, or for a full pool.
    isIdle = time === NEVER && (!!free.next || kernel.older.slot <= kernel.size);
    timer =
      alarm < NEVER &&
      setTimer(isIdle ? runAlone : onTimer, (alarm - (IS_JS ? clock() - GRAIN : kernel.now)) * TIMER_SCALE);
  }

  /** The timer has ended a sleep with something that the short cut cannot do, or has come early. */
  function onTimer(): void {
    if (!kernel.lone) {
      // A timer keeps its delay when the date changes, so it is believed over the clock.
      const error = clock() - alarm;
      if (IS_JS && (error < -Span.Early * TENTH || error > longestStall)) shift(error);
      else if (error < 0 && isIdle) return sleep(NEVER);
    }
    rouse(true);
    turn();
  }

  /**
   * Comes before any change by the application: sees to it that a turn will come and attend, and returns the time.
   * A job that is on the short cut gets its record, and goes the general way from here.
   */
  function rouse(isTurnNext?: boolean): Time {
    alarm = tick();
    if (isAsleep) {
      if (!isTurnNext) {
        if (timer) kernel.cancelTimer(timer);
        timer = setTimer(turn, 0);
      }
      isAsleep = isIdle = false;
      chargedTo = alarm;
      const source = kernel.lone;
      if (source) {
        const job = free;
        lastHandle--;
        // Rounding must not put it behind a job that was due at the same time.
        const at = source.due - source.period - (IS_JS ? GRAIN / 8 : 0);
        releaseJob(source, source.task, source.argument, at);
        kernel.lone = request.argument = undefined;
        if (kernel.running) {
          job.step = 1;
          kernel.running = job;
          chargedTo = started;
        }
      }
    }
    return kernel.now;
  }

  // The clock.

  /** Reads the clock into `now`. Across a change of date that came unannounced, no time is taken to have passed. */
  function tick(): Time {
    const now = clock();
    if (now < kernel.now || (IS_JS && now > alarm + longestStall)) shift(IS_JS ? now - kernel.now : -WRAP);
    return (kernel.now = now);
  }

  function shift(by: Time): void {
    if (!IS_JS) {
      // Whatever is no longer in use must not run out of 32 bits.
      started %= WRAP;
      chargedTo %= WRAP;
      request.due %= WRAP;
      if (lastHandle > Limit.Count) lastHandle = 1;
    }
    started += by;
    chargedTo += by;
    request.due += by;
    if (IS_JS || alarm < NEVER) alarm += by;
    shiftRecords(kernel, by);
  }

  // A job's life.

  /** For a periodic source that is due, and in no queue. Its job's deadline counts from when it was due. */
  function releasePeriod(source: Source): void {
    if (kernel.now - source.due >= source.period) skip(source);
    const at = source.due;
    source.due = source.origin! + source.period * ++source.turns!;
    if (!source.isStandby) schedule(source.task.queue, source);
    releaseJob(source, source.task, source.argument, at);
  }

  /** Releases a job as of `at`. Returns its handle, unless it was dropped at once. */
  function releaseJob(source: Origin, terms: Terms, argument: unknown, at: Time): number | undefined {
    const job = free;
    job.due = job.expiry = at + source.window!;
    job.need = terms.need;
    job.used = job.step = 0;
    job.budget = terms.budget;
    job.worth = terms.worth;
    job.source = source;
    const task = (job.task = source.task);
    job.argument = argument;
    const handle = (job.handle = ++lastHandle);
    if (kernel.tracer) kernel.tracer("released", job, source.window);
    free = job.next!;
    if (!free || task.hurry || job.budget > source.window! || task.ready > State.Ready) {
      /*@__NOINLINE__*/ screen(job, source.window!);
    } else {
      job.state = State.Ready;
      policy.taskRelease(kernel, job);
    }
    if (job.handle === handle) return handle;
  }

  /**
   * For a release below the bar, on a busy processor. Returns whether it is rejected with no record, which takes a
   * third of the time.
   */
  function turnAway(task: Task, argument: unknown): unknown {
    if (
      kernel.now > kernel.waryUntil ||
      task.window! - task.need > Slack.Patient * kernel.lead ||
      task.place > kernel.current!.task.place ||
      task.ready > State.Ready
    )
      return;
    count(task, "rejected", 1);
    if (kernel.tracer) kernel.tracer("refused", task as never, ++lastHandle);
    if (task.onDrop && depth < Hooks.Deepest)
      unbilled(rouse() - started, call(task.name, task.onDrop, "rejected", argument));
    return true;
  }

  /** For a newcomer that the policy cannot simply be given. */
  function screen(newcomer: Job, window: Time): void {
    let job: Job | undefined = kernel.older;
    // One spare slot lets a newcomer be weighed against a full pool.
    if (!free && job.slot <= kernel.size)
      free = kernel.older = { state: State.Free, slot: job.slot + 1, older: job } as Job;
    if (newcomer.budget > window && !newcomer.task.learned) return abort(newcomer, "infeasible");
    // Then a background job makes way, or else the least valuable, which may be the newcomer. Critical ones go last.
    let least = newcomer;
    for (; job && !free; job = job.older) {
      if (job.task.ready === least.task.ready ? job.worth < least.worth : job.task.ready < least.task.ready)
        least = job;
    }
    least = kernel.background.next || least;
    if (free || least !== newcomer) {
      if (newcomer.task.hurry) newcomer.task.hurry(newcomer);
      move(newcomer, newcomer.task.ready);
    }
    if (!free) expire(least, "full");
  }

  /** Takes a job out of where it is, and puts it where its new state says. */
  function move(job: Job, state: State): void {
    if (job === kernel.current) policy.taskCompletion(kernel, job);
    else if (job.state === State.Ready) policy.withdraw(kernel, job);
    else if (job.state === State.Waiting) unlink(job.task.queue, job.timeout!);
    else if (job.state > State.Free) unlink(job.state < State.Background ? band : kernel.background, job);
    job.state = state;
    if (state === State.Background) job.due = job.expiry;
    // A day later, it is behind every critical job.
    if (state === State.Owed) job.due = job.expiry + 10 * Limit.Longest * TENTH;
    if (state === State.Ready) policy.taskRelease(kernel, job);
    else if (state > State.Waiting) enlist(state < State.Background ? band : kernel.background, job);
  }

  /** Whether a job could still be in time, going by what its task's last one spent in `run`. */
  function mayFinish(job: Job): boolean {
    const took = job.budget === job.task.budget ? job.task.took : job.budget;
    return kernel.now + (took > job.used ? took - job.used : 0) < job.expiry;
  }

  /** For a job that is out of time, or of room. If it has overrun, that is its own fault and no sign of overload. */
  function expire(job: Job, reason: DropReason): undefined {
    const hasOverrun = job.state === State.Background && job.used >= job.budget;
    if (job.step > 0 && job.task.learn) job.task.learn(job.used);
    if (job.used > job.task.took) job.task.took = job.used < job.task.budget ? job.used : job.task.budget;
    job.task.easyStep = -1;
    move(job, State.Free);
    if (job.slot) drop(job, hasOverrun ? "overrun" : reason, hasOverrun ? Cause.Own : Cause.Overload);
  }

  /** An estimate does not end a job that nothing stands in the way of, nor does the loss of the time that it was hurried by. */
  function reprieve(job: Job, cause?: number): unknown {
    const isHurried = job.due < job.expiry;
    if (cause != null && (cause < 0 || !isHurried)) return;
    if (isHurried || mayFinish(job)) {
      job.due = job.expiry;
      job.state = State.Free;
      move(job, isHurried ? job.task.ready : State.Background);
      return true;
    }
    // What the task last took must not keep it from ever running, and so from showing that it now takes less.
    job.task.took -= whole(job.task.took / 8);
    job.task.easyStep = -1;
  }

  function abort(job: Job, reason: DropReason): void {
    move(job, State.Free);
    drop(job, reason, Cause.Own);
  }

  /** For a job that has no more to do. */
  function complete(job: Job): void {
    if (kernel.now > job.expiry) {
      // To finish with the budget just spent is not to overrun.
      job.budget += TENTH;
      return expire(job, "missed");
    }
    const task = job.task;
    if (job === kernel.current) policy.taskCompletion(kernel, job);
    else move(job, State.Free);
    task.earned += job.worth;
    if (!IS_JS && task.earned >= Limit.Carry) carry(task);
    if (task.done++ % Sample.Every === 0 || job.used > task.worstJob || task.learn)
      /*@__NOINLINE__*/ learnFrom(job);
    if (kernel.tracer) kernel.tracer("completed", job);
    job.argument = job.isLeaving = undefined;
    job.state = job.handle = State.Free;
    job.next = free;
    free = job;
    if (!(kernel.current || isOverloaded || band.next || kernel.background.next)) sleep(NEVER);
  }

  /** Corrects the task's estimates by a job that has completed. */
  function learnFrom(job: Job): void {
    const task = job.task;
    if (job.used > task.worstJob) task.worstJob = job.used;
    // Its `need` has shrunk by all the time that it took, so what is left is the error in the estimate. The time for
    // its release is left out, since that has been spent before a job is judged.
    if (job.budget === task.budget) {
      task.took = job.used;
      task.easyStep = -1;
      task.need -= whole((job.need + kernel.jobOverhead) / 4);
      if (task.need < job.used + kernel.stepOverhead) task.need = job.used + kernel.stepOverhead;
      // Only in overload is the board believed to be slower than was declared.
      if (task.need > task.reserve)
        task.need = isOverloaded ? Math.min(task.need, 2 * task.reserve) : task.reserve;
    }
    if (task.learn) task.learn(job.used);
  }

  /**
   * Any other end, for a job that is nowhere. A policy gives as the cause the value at stake, or nothing for an
   * estimate. The record is free before the application hears of it. Returns whether a policy must pause.
   */
  function drop(job: Job, reason: DropReason, cause?: number): unknown {
    if ((job.due < job.expiry || !kernel.current) && /*@__NOINLINE__*/ reprieve(job, cause)) return true;
    const task = job.task;
    count(task, reason, 1);
    if (cause !== Cause.Own) {
      if (kernel.now > kernel.waryUntil) kernel.bar = 0;
      kernel.waryUntil = kernel.now + Span.Wary * TENTH;
      // Only a job that was crowded out shows that lesser work has no room.
      if (
        task.place > kernel.bar &&
        kernel.current &&
        task.need <= job.source.window! &&
        !job.source.isStandby
      )
        kernel.bar += whole((task.place - kernel.bar) / 5);
    }
    job.next = free;
    free = job;
    if (kernel.tracer) kernel.tracer(reason, job, cause);
    if (job.step > 0 || task.onDrop || !isOverloaded || (task.sibling && kernel.review.due === NEVER))
      return /*@__NOINLINE__*/ announce(job, reason, cause);
    job.argument = undefined;
    job.state = job.handle = State.Free;
    return urgent.next.next;
  }

  /** The rest of a drop that someone must hear of. */
  function announce(job: Job, reason: DropReason, cause?: number): unknown {
    const task = job.task;
    const argument = job.argument;
    if (job.used > task.worstJob) task.worstJob = job.used;
    if (job === kernel.running)
      kernel.running = {
        state: State.Free,
        task,
        handle: job.handle,
        used: 0,
        need: 0,
        budget: 0,
        step: 0,
        expiry: -1,
      } as Job;
    job.argument = job.isLeaving = undefined;
    job.state = job.handle = State.Free;
    if (cause !== Cause.Own) {
      // It may have been started in vain because its estimate was too low.
      if (job.step > 1 && reason === "missed" && task.need < task.reserve + whole(task.reserve / 8))
        task.need += whole(task.need / 8);
      if (kernel.review.due === NEVER && (task.sibling || kernel.ordinary.next.next)) {
        reviewAt(kernel);
        alarm = kernel.now;
      }
      if (!isOverloaded) call("onOverload", kernel.options.onOverload, (isOverloaded = true));
    }
    if (task.onDrop && (depth < Hooks.Deepest || reason === "cancelled"))
      call(task.name, task.onDrop, reason, argument);
    return task.onDrop || kernel.options.onOverload || urgent.next.next;
  }

  // The application.

  /** Calls a hook, if there is one, so that nothing which it throws gets out. What `onError` throws goes to the console. */
  function call<First, Second>(
    name: string,
    hook: ((first: First, second: Second) => void) | undefined,
    first: First,
    second?: Second,
  ): undefined {
    if (!hook) return;
    depth++;
    try {
      hook(first, second!);
    } catch (error) {
      call(name, (hook !== kernel.options.onError && kernel.options.onError) || port.log, error, name);
    }
    depth--;
  }

  /** Ends a call that a step may have made when it had run for `length`, so that its job is not billed for the call. */
  function unbilled<Result>(length: Time, result: Result): Result {
    started = clock() - length;
    return result;
  }

  /** What an optional module has made. Each is loaded when it is first needed, so a board holds only those in use. */
  function extension<Made>(name: string): Made {
    if (!extensions[name]) {
      services = services || {
        tick,
        rouse,
        releaseJob,
        releasePeriod,
        abort,
        move,
        complete,
        expire,
        reject,
        unbilled,
        enter: () => rouse() - started,
        handlers: () => policy,
      };
      extensions[name] = (port.load(name) as { create: Create<Made> }).create(kernel, services);
    }
    return extensions[name] as Made;
  }

  kernel.scheduler = {
    release: (task: Task, argument: unknown, cost?: number, deadline?: number, value?: number) => {
      if (!((IS_JS ? task : typeof task === "object") && task.kernel === kernel && task.window))
        demandTask(kernel, task, deadline == null);
      if (cost != null || deadline != null || value != null)
        return extension<Figures>("figures")(task, argument, cost, deadline, value);
      if (task.place < kernel.bar && kernel.current && /*@__NOINLINE__*/ turnAway(task, argument)) return;
      if (isIdle && task.isShort && !kernel.lone) return /*@__NOINLINE__*/ releaseAlone(task, argument);
      const now = clock();
      if (isAsleep || now < kernel.now || now > alarm) rouse();
      else kernel.now = now;
      if (kernel.isStopped) return;
      const length = kernel.now - started;
      const handle = releaseJob(task, task, argument, kernel.now);
      if (kernel.running) started = clock() - length;
      return handle;
    },

    task: (definition: TaskDefinition) => {
      const task = (IS_JS ? setup.createTask : port.borrow<typeof setup>("setup").createTask)(
        kernel,
        definition,
        extension,
      );
      if (policy.declare) policy.declare(task.budget, task.worth);
      tasks.push(task);
      return task;
    },

    every: (task: Task, period: number, argument: unknown, options?: EveryOptions) => {
      const length = rouse() - started;
      const source = (IS_JS ? setup.createPeriod : port.borrow<typeof setup>("setup").createPeriod)(
        kernel,
        task,
        period,
        argument,
        options,
        releasePeriod,
        extension,
      );
      if (source && source.due > kernel.now) schedule(task.queue, source);
      else if (source) source.fire!(source);
      return unbilled(length, source);
    },

    cancel: (handle: Source, withJobs?: boolean) => {
      const length = rouse() - started;
      let job: Job | undefined = kernel.older;
      if ((IS_JS ? handle : typeof handle === "object") && handle.task)
        return unbilled(
          length,
          handle.task.kernel === kernel &&
            (withJobs ? extension<Sources>("sources").cancel : closeSource)(handle),
        );
      while (job && !(job.state > State.Free && job.handle === (handle as unknown))) job = job.older;
      if (job) abort(job, "cancelled");
      return unbilled(length, !!job);
    },

    stop: () => {
      rouse();
      kernel.isStopped = true;
      if (timer) timer = kernel.cancelTimer(timer);
      for (let task = kernel.ranking.next; task; task = task.next)
        while (task.sibling) closeSource(task.sibling);
      for (let job: Job | undefined = kernel.older; job; job = job.older)
        if (job.state > State.Free) abort(job, "cancelled");
    },

    after: (task: Task, delay: number, argument: unknown) =>
      unbilled(rouse() - started, extension<Timers>("timers").startAfter(task, delay, argument)),
    setPeriod: (source: Source, period: number) =>
      unbilled(rouse() - started, extension<Timers>("timers").changePeriod(source, period)),
    watch: (task: Task, pin: unknown, edge: never, argument: unknown, options: never) =>
      extension<Pins>("pins")(task, pin, edge, argument, options),
    sleep: (time: number) => {
      unbilled(rouse() - started, extension<Waiting>("wait").sleepFor(time));
      if (!IS_JS) port.endStep();
      return true;
    },
    wait: () => unbilled(rouse() - started, extension<Waiting>("wait").waitForCall()),
    stats: (task?: Task) => extension<ReadStats>("stats")(task),
    idleFor: () => extension<Idle>("idle")(),
    tasks,
  } as unknown as Scheduler;

  kernel.now = kernel.epoch = clock();
  kernel.giveUp = drop as never;
  if (IS_JS) {
    kernel.onLeap = shift;
    kernel.onCleared = () => {
      timer = !isAsleep && setTimer(turn, 0);
      rouse();
      if (kernel.rearm) kernel.rearm();
    };
  }
  policy =
    (IS_JS ? setup.loadModules : port.borrow<typeof setup>("setup").loadModules)(kernel, extension) || dstar;
  port.publish(kernel);
  return kernel.scheduler;
}
