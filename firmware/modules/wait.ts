/**
 * `dstar_wait`: jobs that sleep, or wait for a callback or a promise. Such a job leaves the policy, and keeps its slot and
 * its deadline. Until it waits it is hurried: it is due earlier, by the time that it is expected to wait.
 */
import type { Scheduler } from "../api";
import { refuse, toTenths } from "../kernel/checks";
import { State, type Create, type Job, type Source, type Task } from "../kernel/records";
import { schedule } from "../kernel/sources";
import type { Time } from "../policies/policy";
import { TENTH, whole } from "../port";
import { follow, isPromise } from "./promises";

export interface Waiting {
  expect: (task: Task, milliseconds: number) => void;
  sleepFor: (milliseconds: number) => void;
  waitForCall: Scheduler["wait"];
  /** After a step that has asked to wait, or has returned a promise. */
  leave: (job: Job, result: unknown) => void;
}

/** A job's waits. Its times count back from its expiry, so that they hold when the clock leaps. */
interface Waiter extends Job {
  /** The handle of the job to which the rest belongs, since records are used again. */
  waiter?: number;
  waited: Time;
  /** What the last step asked for: a time to sleep, and a call of the function that was made in that step. */
  nap: Time;
  awaitedStep?: number;
  /** The arguments of that call, for the next step. */
  answers?: { first: unknown; second: unknown; third: unknown };
  /** While it is away: how long before its expiry it left. */
  leftAt?: Time;
}

/** What a task has shown of its waits. */
interface WaitingTask extends Task {
  declaredWait: Time;
  expectedWait: Time;
  /** A callback has been asked for, and none has come since. */
  isUnanswered?: boolean;
}

export const create: Create<Waiting> = (kernel, services) => {
  /** At a job's release, and at each waking. */
  function hurry(job: Job): void {
    const task = job.task as WaitingTask;
    let wait = task.expectedWait;
    if (job.step === 0) {
      // The estimate follows a longer wait at once, and a shorter one slowly.
      task.expectedWait = Math.max(wait - whole(wait / 8), task.declaredWait);
      // Nobody knows how much too late that callback is, so the job starts as soon as it can.
      if (task.isUnanswered && task.declaredWait === 0) wait = job.expiry - kernel.now;
    } else {
      task.expectedWait = Math.max(wait, (job as Waiter).waited);
      wait -= (job as Waiter).waited;
    }
    // The part after the wait needs a margin of its own, and the part before it keeps one.
    const slack = job.expiry - job.need - kernel.now - kernel.lead;
    if (wait > 0 && slack > 0) job.due = job.expiry - Math.min(wait + kernel.lead, slack);
  }

  /** From now on the task's jobs are hurried, and its steps get their answers. */
  function expect(task: WaitingTask, time: Time): void {
    const run = task.body;
    task.hurry = hurry;
    task.declaredWait = task.expectedWait = time;
    task.body = (step, argument, slot, level, edges, age) => {
      const job = kernel.running as Waiter;
      const answers = job.waiter === job.handle && job.answers;
      if (!answers) return run(step, argument, slot, level, edges, age);
      job.answers = undefined;
      return run(step, argument, slot, answers.first, answers.second, answers.third);
    };
  }

  /** Starts afresh for a job's first wait, and for each step's. */
  function prepare(job: Waiter): void {
    if (!job.task.hurry) expect(job.task as WaitingTask, 0);
    if (job.waiter !== job.handle) job.waited = 0;
    job.waiter = job.handle;
    job.nap = 0;
    job.awaitedStep = job.answers = job.leftAt = undefined;
  }

  /** The job whose step is calling, unless it has been cancelled or evicted during that step. */
  function caller(name: string): Waiter | undefined {
    const job = kernel.running as Waiter;
    if (!job) refuse(name, "called from a task's run");
    if (job.state !== State.Free) {
      if (!job.isLeaving) prepare(job);
      job.isLeaving = true;
      return job;
    }
  }

  /** For a job that is away: drops it, wakes it, or sets when to look again. */
  function review(job: Waiter): void {
    const now = services.rouse();
    const leftAt = job.expiry - job.leftAt!;
    if (now > job.expiry) {
      services.expire(job, "missed");
    } else if (job.awaitedStep || now < leftAt + job.nap) {
      job.timeout = job.timeout || ({ period: 0, fire: () => review(job) } as unknown as Source);
      services.move(job, State.Waiting);
      job.timeout.due = job.awaitedStep ? job.expiry + TENTH : Math.min(leftAt + job.nap, job.expiry + TENTH);
      schedule(job.task.queue, job.timeout);
    } else {
      job.waited += now - leftAt;
      job.leftAt = undefined;
      if (kernel.tracer) kernel.tracer("wake", job);
      services.move(job, State.Free);
      job.due = job.expiry;
      hurry(job);
      services.move(job, job.used < job.budget ? job.task.ready : State.Background);
    }
  }

  function awaitPromise(job: Waiter, handle: number, promise: PromiseLike<unknown>): void {
    follow(
      promise,
      (value) => {
        if (job.handle !== handle) return;
        services.rouse();
        job.awaitedStep = undefined;
        if (value === true && !job.task.isBare) review(job);
        else services.complete(job);
      },
      (error) => {
        if (job.handle !== handle) return;
        services.rouse();
        services.reject(job, error);
      },
    );
  }

  return {
    expect: (task, milliseconds) => expect(task as WaitingTask, toTenths(milliseconds, "wait", 0) * TENTH),

    sleepFor: (milliseconds) => {
      // A tenth more, since the clock is rounded.
      const nap = (toTenths(milliseconds, "sleep", 0) + 1) * TENTH;
      const job = caller("sleep");
      if (job) job.nap = nap;
    },

    waitForCall: () => {
      const job = caller("wait");
      if (!job) return () => {};
      const handle = job.handle;
      const step = job.step;
      job.awaitedStep = step;
      return (first, second, third) => {
        if (job.handle !== handle || job.awaitedStep !== step) return;
        job.awaitedStep = (job.task as WaitingTask).isUnanswered = undefined;
        job.answers = { first, second, third };
        if (job.leftAt != null) review(job);
      };
    },

    leave: (contender, result) => {
      const job = contender as Waiter;
      const task = job.task as WaitingTask;
      const handle = job.handle;
      const isPromised = isPromise(result);
      job.isLeaving = undefined;
      if (isPromised) {
        prepare(job);
        job.awaitedStep = job.step;
      } else if (job.awaitedStep) {
        task.isUnanswered = true;
      }
      job.leftAt = job.expiry - kernel.now;
      // A sleep's length is known at once, even if it will not fit.
      task.expectedWait = Math.max(task.expectedWait, job.waited + job.nap);
      if (kernel.tracer) kernel.tracer("wait", job);
      review(job);
      if (isPromised) awaitPromise(job, handle, result as PromiseLike<unknown>);
    },
  };
};
