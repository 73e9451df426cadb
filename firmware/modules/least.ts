/**
 * `dstar_least`: `atLeast`. From when a task has only a period and a deadline left, until it next completes a job, it is
 * owed one: its periods come off standby, and the jobs that it releases go ahead of ordinary work.
 */
import { toTenths } from "../kernel/checks";
import { count } from "../kernel/counts";
import { schedule, skip } from "../kernel/sources";
import { State, type Create, type Source, type Task } from "../kernel/records";
import { unlink } from "../list";
import type { Time } from "../policies/policy";
import { TENTH } from "../port";

export type Adopt = (task: Task, milliseconds: number) => void;

/** The longest from any moment until the deadline of the task's next job. */
function noticeOf(task: Task): Time {
  let period = 0;
  for (let source = task.sibling; source; source = source.sibling)
    if (source.period > 0 && (period === 0 || source.period < period)) period = source.period;
  return period + (task.window || period);
}

/** Takes a task's periods off standby, from the next that begins. */
function recall(task: Task): void {
  for (let source = task.sibling; source; source = source.sibling) {
    if (source.isStandby) {
      skip(source);
      if (source.due < task.kernel.now) {
        count(task, "skipped", 1);
        source.due = source.origin! + source.period * ++source.turns!;
      }
      source.isStandby = false;
      schedule(task.queue, source);
    }
  }
}

export const create: Create<Adopt> = (kernel, services) => (task, milliseconds) => {
  const limit = toTenths(milliseconds, "atLeast", 1) * TENTH;
  if (task.ready === State.Critical) return;
  const run = task.body;
  let seen = 0;
  /** When its last step began, and the last that completed a job. They count from `look.due`, which moves with the clock. */
  let steppedAt: Time = 0;
  let doneAt: Time = 0;

  /** Only the kernel knows whether a step completed its job, so that is noted afterwards. */
  function noteCompletion(): void {
    if (task.done !== seen) doneAt = steppedAt;
    seen = task.done;
  }

  function lookAt(time: Time): void {
    const passed = time - look.due;
    // What is older than the limit is as good as that, and must not run out of 32 bits.
    const oldest = kernel.now - time - limit;
    steppedAt = Math.max(steppedAt - passed, oldest);
    doneAt = Math.max(doneAt - passed, oldest);
    unlink(task.queue, look);
    look.due = time;
    schedule(task.queue, look);
  }

  const look = { due: services.rouse(), period: 0 } as Source;
  look.fire = () => {
    noteCompletion();
    const owedAt = look.due + doneAt + limit - noticeOf(task);
    const isOwed = owedAt <= kernel.now;
    task.ready = isOwed ? State.Owed : State.Ready;
    if (isOwed) recall(task);
    lookAt(isOwed ? kernel.now + limit : owedAt);
  };
  schedule(task.queue, look);

  task.body = (step, argument, slot, first, second, third) => {
    noteCompletion();
    steppedAt = kernel.now - look.due;
    // Its first job shows that its sources are known.
    if (task.ready === State.Owed || seen === 0) lookAt(services.rouse());
    return run(step, argument, slot, first, second, third);
  };
};
