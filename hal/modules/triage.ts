import type { Extension, Kernel } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";

/**
 * The build makes this of firmware/triage-board.
 * @inline
 */
declare function createBoardTriage(given: Kernel): Policy;

export const create: Extension<Policy>["create"] = (_setting, kernel) => createBoardTriage(kernel);
