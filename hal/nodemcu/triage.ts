import type { Options } from "../../firmware/api";
import type { Extension } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";
import type { Timing } from "../../firmware/port";
import { createBoardTriage } from "../board-triage";

export const create: Extension<Policy, Options>["create"] = (options, kernel) => {
  const timing = kernel.timing as Timing;
  return createBoardTriage(kernel, options.onOverload, timing.readClock, timing.yieldTo, timing.setTimer);
};
