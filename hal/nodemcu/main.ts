import type { Options, Scheduler } from "../../firmware/api";
import { createScheduler } from "../../firmware/old/scheduler";
import { openPort } from "./port";

export function create(options?: Options): Scheduler {
  return createScheduler(openPort(), options || {});
}
