import type { Options } from "../../firmware/api";
import type { Extension, Kernel } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";
import type { Timing } from "../../firmware/port";

/**
 * The build makes this of firmware/triage-board.
 * @inline
 */
declare function createBoardTriage(
  given: Kernel,
  hasOverloadHook: unknown,
  readClock: Timing["readClock"],
  yieldTo: Timing["yieldTo"],
  setTimer: Timing["setTimer"],
): Policy;

export const create: Extension<Policy, Options>["create"] = (options, kernel) => {
  const timing = kernel.timing as Timing;
  return createBoardTriage(kernel, options.onOverload, timing.readClock, timing.yieldTo, timing.setTimer);
};
