import type { Options, Scheduler } from "../../firmware/api";
import { createScheduler } from "../../firmware/old/scheduler";
import { followDate, type DateChanges } from "./date";
import { openPort } from "./port";

/** @selfContained */
function createWith(date: DateChanges, options?: Options): Scheduler {
  return createScheduler(openPort(date), options || {});
}

const dateChanges = followDate();

export const create = createWith.bind(0, dateChanges);
