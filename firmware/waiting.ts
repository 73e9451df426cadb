/**
 * Jobs that sleep, or wait for a callback. Such a job leaves the policy, and keeps its slot and its deadline.
 * Until it waits it is hurried: its deadline is brought forward by the time that it is expected to wait.
 */
import { refuse, toTenths } from "./checks";
import { Code } from "./codes";
import { IS_JS, whole } from "./integers";
import type { BySlot, JobRecord } from "./job";
import { intercept, isPromise, openSource, type Kernel, type Waiting } from "./kernel";
import type { Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

/**
 * What is kept of a job that waits, or is expected to. As a source, it is due when the job must wake or be dropped.
 * @internal
 */
interface Stay extends SourceRecord {
  /** How far the job's deadline has been brought forward. */
  hurry: Ticks;
  waited: Ticks;
  /** What the last step asked for: a time to sleep, and a call of the function that was made in this step. */
  nap?: Ticks;
  awaitedStep?: number;
  /** While the job is away: how long before its deadline it left. */
  leftAt?: Ticks;
  /** The arguments of that call, for the next step. */
  answers?: [unknown, unknown, unknown];
}

/** @inline */
export function createWaiting(kernel: Kernel): Waiting {
  const stays: BySlot<Stay | false> = [];
  for (let slot = 1; slot <= kernel.size; slot++) stays[slot] = false;

  /** Whether a trace may want to hear of waits. */
  let isHeard: unknown;

  function openStay(job: JobRecord): Stay {
    const stay: Stay = {
      due: 0,
      period: 0,
      task: job.task!,
      hurry: 0,
      waited: 0,
      fire: () => review(job, stay, kernel.rouse()),
    };
    stays[job.slot] = stay;
    return stay;
  }

  /** @inline */
  function stayOf(job: JobRecord): Stay {
    return stays[job.slot] || openStay(job);
  }

  function setHurry(job: JobRecord, stay: Stay, hurry: Ticks): void {
    job.deadline += stay.hurry - hurry;
    job.latestStart += stay.hurry - hurry;
    stay.hurry = hurry;
  }

  /** The part after the wait needs a margin of its own, and the part before it keeps one. */
  function hurryJob(job: JobRecord, stay: Stay, now: Ticks): void {
    const wait = stay.task.expectedWait! - stay.waited;
    const slack = job.latestStart - now - kernel.margin;
    if (wait > 0 && slack > 0 && job.used < job.cost)
      setHurry(job, stay, Math.min(wait + kernel.margin, slack));
  }

  /** For a job that is away, and whose stay is not in the queue: drops it, wakes it, or sets when to look again. */
  function review(job: JobRecord, stay: Stay, now: Ticks): void {
    const sleepsUntil = job.deadline - stay.leftAt! + (stay.nap || 0);
    if (now > job.deadline) {
      kernel.end(job, Code.Missed, 0);
    } else if (stay.awaitedStep || now < sleepsUntil) {
      openSource(
        kernel,
        stay,
        stay.awaitedStep || sleepsUntil > job.deadline ? job.deadline + 1 : sleepsUntil,
      );
    } else {
      stay.waited += now - job.deadline + stay.leftAt!;
      stay.leftAt = stay.nap = undefined;
      if (isHeard) stay.task.observe!(Code.Wake, job, now);
      hurryJob(job, stay, now);
      kernel.enqueue(job);
    }
  }

  /** The step has asked to wait, and so has roused the scheduler. */
  function leave(job: JobRecord, stay: Stay, now: Ticks): boolean {
    kernel.withdraw(job);
    setHurry(job, stay, 0);
    stay.leftAt = job.deadline - now;
    // A sleep's length is known at once, even if it will not fit.
    stay.task.expectedWait = Math.max(stay.task.expectedWait!, stay.waited + (stay.nap || 0));
    if (isHeard) stay.task.observe!(Code.Wait, job, now);
    review(job, stay, now);
    // The timer that wakes it will count from the last reading.
    kernel.tick();
    return true;
  }

  /** Returns whether the job has gone away. */
  function afterStep(job: JobRecord, stay: Stay, now: Ticks, result: unknown): boolean {
    const isPending = IS_JS && result && isPromise(result);
    if (result && !isPending && (stay.nap || stay.awaitedStep || stay.answers)) return leave(job, stay, now);
    // It is about to leave the policy: to end, to overrun, or to wait for its promise.
    if (stay.hurry > 0 && (!result || isPending || job.used >= job.cost)) setHurry(job, stay, 0);
    stay.nap = stay.awaitedStep = stay.answers = undefined;
    return false;
  }

  /** It has lost only the time that it was hurried by, and may yet make its own deadline. */
  function reprieve(job: JobRecord, stay: Stay, stake: unknown): unknown {
    if (stake === undefined) kernel.withdraw(job);
    setHurry(job, stay, 0);
    kernel.rouse();
    return kernel.enqueue(job);
  }

  function closeStay(job: JobRecord, stay: Stay, outcome: Code, least: Ticks): void {
    const { task } = stay;
    if (stay.leftAt !== undefined) {
      kernel.scheduler.cancel(stay as never);
      // Nobody knows how much too late the callback is, so the next job starts as soon as it can.
      if (outcome === Code.Missed && stay.awaitedStep) stay.waited = task.window;
    }
    stay.awaitedStep = undefined;
    stays[job.slot] = false;
    // It follows a longer wait at once, and a shorter one slowly.
    task.expectedWait = Math.max(stay.waited, task.expectedWait! - whole(task.expectedWait! / 8), least);
  }

  function expect(task: TaskRecord, least: Ticks): void {
    const { body } = task;
    task.expectedWait = least;
    task.body = (step, argument, slot) => {
      const stay = stays[slot];
      const answers = stay && stay.answers;
      if (!answers) return body(step, argument, slot);
      stay.answers = undefined;
      return body(step, argument, slot, answers[0], answers[1], answers[2]);
    };

    isHeard = isHeard || task.observe;
    intercept(task, (inner) => (event, job, now, detail) => {
      const stay = job && stays[job.slot];
      if (stay && event < Code.Full && stay.hurry > 0) return reprieve(job, stay, detail);
      if (inner && inner(event, job, now, detail)) return true;
      if (event === Code.Released) hurryJob(job!, stayOf(job!), now);
      else if (stay && event === Code.End) return afterStep(job, stay, now, detail);
      else if (stay && event <= Code.Completed) closeStay(job, stay, event, least);
      return false;
    });
  }

  /** The job whose step is calling, unless it has been cancelled or evicted during that step. */
  function caller(name: string): JobRecord | undefined {
    kernel.rouse();
    const job = kernel.running();
    if (job === undefined) refuse(name, "called from a task's run");
    if (job) {
      job.task!.isWaitAsked = true;
      if (job.task!.expectedWait === undefined) expect(job.task!, 0);
      return job;
    }
  }

  return {
    expect: (task, definition) => expect(task, toTenths(definition.wait, "wait", 0)),

    sleepFor: (ms) => {
      // One tick more, since the clock is rounded.
      const nap = toTenths(ms, "sleep", 0) + 1;
      const job = caller("sleep");
      if (job) stayOf(job).nap = nap;
      return true;
    },

    waitForCall: () => {
      const job = caller("wait");
      if (!job) return () => {};
      const stay = stayOf(job);
      const { step } = job;
      stay.awaitedStep = step;
      return (a, b, c) => {
        if (stay.awaitedStep === step) {
          stay.awaitedStep = undefined;
          stay.answers = [a, b, c];
          if (stay.leftAt !== undefined) {
            kernel.scheduler.cancel(stay as never);
            review(job, stay, kernel.now());
          }
        }
      };
    },
  };
}
