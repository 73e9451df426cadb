import type { Extension, Timers } from "../../firmware/kernel";
import { createTimers } from "../../firmware/timers";

export const create: Extension<Timers>["create"] = (_setting, kernel) => createTimers(kernel);
