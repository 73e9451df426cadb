/** What each platform's entry for triage calls. */
import type { Kernel } from "../firmware/kernel";
import type { Policy } from "../firmware/policy";
import type { Timing } from "../firmware/port";

/**
 * The build makes this of firmware/triage-board.
 * @inline
 */
export declare function createBoardTriage(
  given: Kernel,
  hasOverloadHook: unknown,
  readClock: Timing["readClock"],
  yieldTo: Timing["yieldTo"],
  setTimer: Timing["setTimer"],
): Policy;
