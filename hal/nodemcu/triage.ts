import type { Extension, Kernel } from "../../firmware/kernel";
import type { Ticks } from "../../firmware/limits";
import type { Policy } from "../../firmware/policy";

/**
 * The build makes this of firmware/triage-board.
 * @inline
 */
declare function createBoardTriage(given: Kernel, readTime: () => Ticks): Policy;

export const create: Extension<Policy>["create"] = (_setting, kernel) =>
  createBoardTriage(kernel, kernel.clock as () => Ticks);
