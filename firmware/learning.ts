/** Tasks that declare no cost, or no deadline. */
import { Code } from "./codes";
import { IS_JS, whole } from "./integers";
import { intercept, type Adopt, type Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

const enum Sample {
  /** Timing a job takes time too, so while the cost holds, only one job in this many is timed. */
  Every = 4,
}

/** `isStepwise` tells a function that yields between its steps. */
export function createLearning(kernel: Kernel, isStepwise: (run: unknown) => unknown): Adopt {
  /** A learned cost leaves a quarter of the deadline free, so that the task can always run again. */
  function setTerms(task: TaskRecord, cost: Ticks, window: Ticks): void {
    kernel.setTerms(task, task, task.learned ? Math.min(cost, window - whole(window / 4)) : cost, window);
    task.easyStep = 0;
    kernel.queue.changes++;
    if (kernel.policy.declare) kernel.policy.declare(task.cost, task.worth);
  }

  /** The cost follows the middle one of the last three times, so one slow job changes nothing. */
  function learnCost(task: TaskRecord): void {
    const { body, dropped } = task;
    const spent = kernel.allocate(kernel.size);
    let last: Ticks = 0;
    let earlier: Ticks = 0;
    let untimed = 0;

    function learn(used: Ticks): void {
      const middle = Math.max(Math.min(used, last), Math.min(Math.max(used, last), earlier));
      const wanted = middle + whole(middle / 16) + 1;
      const low = task.cost - whole(task.cost / 4) - 2;
      earlier = last;
      last = used;
      untimed = used > task.cost || used < low ? 0 : Sample.Every - 1;
      if (middle > task.cost) setTerms(task, wanted, task.window);
      else if (middle < low) setTerms(task, Math.max(wanted, whole(task.cost / 2)), task.window);
    }

    task.body = (step, argument, slot, a, b, c) => {
      const isTimed = untimed === 0 || step > 0 || task.givenSteps;
      const started = isTimed ? kernel.tick() : 0;
      const result = step === 0 ? body(0, argument, slot) : body(step, argument, slot, a, b, c);
      // With neither cost nor steps, `run` may be any function, whose result means nothing.
      const more =
        result &&
        (task.givenSteps || step > 0 || task.isWaitAsked || (IS_JS && (result as { then?: unknown }).then));
      task.isWaitAsked = false;
      if (!isTimed) {
        untimed--;
        if (more) spent[slot] = 0;
      } else {
        spent[slot] = (step === 0 ? 0 : spent[slot]) + Math.max(kernel.tick() - started, 0);
        if (!more || (IS_JS && result !== true)) learn(spent[slot]);
      }
      return more ? result : false;
    };

    task.dropped = (reason, argument) => {
      // A job that overran shows that the cost is too low. Any other loss may come of its being too high.
      if (reason === "overrun") learn(2 * task.cost);
      else if (reason !== "cancelled" && task.cost > 8)
        setTerms(task, task.cost - whole(task.cost / 8), task.window);
      if (dropped) dropped(reason, argument);
    };
  }

  /** Each job is due a period after its release. */
  function followPeriods(task: TaskRecord): void {
    let followed: SourceRecord | undefined;
    let isMixed = false;
    task.followPeriod = (source) => {
      if (followed && followed !== source && source.period !== task.window && !isMixed) {
        // The task has sources with different periods, so each release must be looked at.
        isMixed = true;
        intercept(task, (inner) => (event, job, time, detail) => {
          const period = event === Code.Released && (detail as SourceRecord).period;
          if (period && period < Limit.Never && period !== task.window) {
            setTerms(task, task.cost, period);
            job!.cost = task.cost;
            job!.deadline = time + period;
            job!.latestStart = job!.deadline - task.reserve;
          }
          return inner(event, job, time, detail);
        });
      }
      followed = source;
      setTerms(task, task.cost, source.period);
    };
  }

  return (task, definition) => {
    if (definition.deadline === undefined) followPeriods(task);
    if (definition.cost === undefined) {
      task.learned = true;
      if (isStepwise(definition.run)) task.givenSteps = task.givenSteps || 1;
      learnCost(task);
      // Until it is known: about half a step.
      setTerms(task, Math.min(whole(kernel.margin / 4), whole(task.window / 4)) + 1, task.window);
    }
  };
}
