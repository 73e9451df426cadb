/** Tasks that declare no cost, or no deadline. */
import { Code } from "./codes";
import { IS_JS, whole } from "./integers";
import { intercept, isPromise, type Adopt, type Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

const enum Sample {
  /** Timing a job takes time too, so while the cost holds, only one job in this many is timed. */
  Every = 4,
}

/**
 * `isStepwise` tells a function that yields between its steps.
 * @inline
 */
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
    let last = task.cost;
    let earlier = last;
    /** How many jobs of one step are to run before the next is timed. */
    let untimed = 0;
    let isObserved = false;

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

    /** Only the runtime knows when a job of several steps has ended. Asking it costs the task its short cuts. */
    function observeEndings(): void {
      isObserved = true;
      intercept(task, (inner) => (event, job, time, detail) => {
        if (inner && inner(event, job, time, detail)) return true;
        // A job that overran would have taken longer still.
        if (event === Code.Overrun) learn(2 * Math.min(job!.used, task.window));
        else if (event === Code.Completed) learn(job!.used);
        return false;
      });
    }

    task.body = (step, argument, slot, a, b, c) => {
      if (step > 0) return body(step, argument, slot, a, b, c);
      const isTimed = untimed === 0 && !isObserved;
      const started = isTimed ? kernel.tick() : 0;
      task.isWaitAsked = false;
      const result = body(0, argument, slot);
      // With neither cost nor steps, `run` may be any function, whose result means nothing.
      if (result && (task.givenSteps || task.isWaitAsked || (IS_JS && isPromise(result)))) {
        if (!isObserved) observeEndings();
        return result;
      }
      if (isTimed) learn(Math.max(kernel.tick() - started, 0));
      else if (untimed > 0) untimed--;
      return false;
    };

    task.dropped = (reason, argument) => {
      // A cost that is too high could keep the task from ever running, and so from showing that.
      if (reason !== "overrun" && reason !== "cancelled" && reason !== "error" && task.cost > 8) {
        setTerms(task, task.cost - whole(task.cost / 8), task.window);
        untimed = 0;
      }
      if (dropped) dropped(reason, argument);
    };
  }

  /** Each job is due a period after its release. */
  function followPeriods(task: TaskRecord): void {
    let first: SourceRecord | undefined;
    let hasSeveral = false;
    let isMixed = false;
    task.followPeriod = (source) => {
      first = first || source;
      if (source !== first) hasSeveral = true;
      if (hasSeveral && source.period !== task.window && !isMixed) {
        // The task has sources with different periods, so each release must be looked at.
        isMixed = true;
        intercept(task, (inner) => (event, job, time, detail) => {
          const period = event === Code.Released && (detail as SourceRecord).period;
          if (period && period < Limit.Never && period !== task.window) {
            setTerms(task, task.cost, period);
            job!.cost = task.cost;
            job!.worth = task.worth;
            job!.deadline = time + period;
            job!.latestStart = job!.deadline - task.reserve;
          }
          return inner && inner(event, job, time, detail);
        });
      }
      setTerms(task, task.cost, source.period);
    };
  }

  return (task, definition) => {
    if (definition.deadline === undefined) followPeriods(task);
    if (definition.cost === undefined) {
      task.learned = true;
      if (isStepwise(definition.run)) task.givenSteps = task.givenSteps || 1;
      // Until it is known: about half a step.
      setTerms(task, Math.min(whole(kernel.margin / 4), whole(task.window / 4)) + 1, task.window);
      learnCost(task);
    }
  };
}
