/** `dstar_learn`: tasks that declare no cost. */
import type { Create, Task } from "../kernel/records";
import { Place, rank } from "../kernel/standby";
import { setCost } from "../kernel/terms";
import { unlink } from "../list";
import { Limit, quotient } from "../numbers";
import type { Time } from "../policies/policy";
import { isStepwise, TENTH } from "../port";
import { isPromise } from "./promises";

/** Takes on a task as it is declared. */
export type Learn = (task: Task) => void;

const enum Sample {
  /** Timing a job takes time too, so only one lone job in this many is sure to be timed. */
  Every = 4,
}

export const create: Create<Learn> = (kernel, services) => {
  function follow(task: Task, time: Time): void {
    const cost = Math.min(quotient(time, TENTH) + 1, 10 * Limit.Longest);
    setCost(kernel, task, task, cost);
  }

  /** The cost follows the middle one of the last three times, so one slow job changes nothing. */
  function followTimes(task: Task): void {
    let last = task.budget;
    let earlier = last;
    const run = task.body;
    task.learn = (time) => {
      let middle = last;
      if (time < last !== time < earlier) middle = time;
      else if (earlier < last !== earlier < time) middle = earlier;
      // The short cut then times a job only if it takes longer, unless the wrapper below asks for more.
      if (task.body === run) task.easyStep = -1;
      earlier = last;
      last = time;
      if (middle > task.budget || 4 * (middle + 2 * TENTH) < 3 * task.budget) {
        follow(task, middle + quotient(middle, 16 * TENTH) * TENTH);
        const declare = services.handlers().declare;
        if (declare) declare(task.budget, task.worth);
        for (let other = kernel.ranking.next!; other !== task; other = other.next!) other.place -= Place.Step;
        unlink(kernel.ranking, task);
        rank(kernel.ranking, task);
      }
    };
  }

  /**
   * With neither cost nor steps, `run` may be any function, whose result means nothing: unless it waits, or has a
   * deadline and gives true itself.
   */
  function ignoreResults(task: Task): void {
    const run = task.body;
    task.isBare = !task.window;
    task.body = (step, argument, slot, a, b, c) => {
      if (task.done % Sample.Every === 0) task.easyStep = -1;
      const result = run(step, argument, slot, a, b, c);
      if (!result || step > 0 || (kernel.running && kernel.running.isLeaving)) return result;
      if (result === true) return !task.isBare;
      return isPromise(result) && result;
    };
  }

  return (task) => {
    task.learned = true;
    // Until it is known: half a step.
    follow(task, quotient(kernel.stepLength, 2) * TENTH);
    followTimes(task);
    if (!task.givenSteps && !isStepwise(task.body)) ignoreResults(task);
  };
};
