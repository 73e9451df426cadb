/** What follows from a cost and a deadline. The grain makes a tie come out as it would in whole numbers. */
import type { Tenths } from "../api";
import { Limit, quotient } from "../numbers";
import type { Time } from "../policies/policy";
import { GRAIN, TENTH } from "../port";
import { toTenths } from "./checks";
import type { Settings, Task, Terms } from "./records";
import { IS_JS } from "../language";

/** `terms` is the task itself, unless a release has brought its own. */
export function setCost(settings: Settings, terms: Terms, task: Task, cost: Tenths): void {
  const steps = Math.max(task.givenSteps || 1, quotient(cost - 1, settings.stepLength) + 1);
  let overhead = settings.stepOverhead;
  // At most a day in all, so that it can be added to any time within 32 bits.
  if (!IS_JS) overhead = Math.min(overhead, quotient(10 * Limit.Longest - cost, steps));
  terms.need = cost * TENTH + steps * overhead;
  // An ESP32 stops for 10 ms in every two busy seconds, to feed its watchdog.
  if (!IS_JS) terms.need += quotient(terms.need, 20000) * 100;
  terms.reserve = terms.need + settings.jobOverhead;
  terms.budget = cost * TENTH - GRAIN;
  terms.worth = task.givenWorth == null ? cost : task.givenWorth;
  terms.stepCount = steps;
}

export function toWindow(deadline: number): Time {
  return toTenths(deadline, "deadline", 1) * TENTH + 2 * GRAIN;
}
