import type { Extension, Kernel } from "../../firmware/kernel";
import type { Ticks } from "../../firmware/limits";
import type { Policy } from "../../firmware/policy";
import type { Clock } from "./library";

/**
 * The build makes this of firmware/triage-board.
 * @inline
 */
declare function createBoardTriage(given: Kernel, readTime: () => Ticks): Policy;

export const create: Extension<Policy>["create"] = (_setting, kernel) => {
  const clock = kernel.clock as Clock;
  const readDate = getTime;

  /**
   * As the port's, without the call.
   * @inline
   */
  function readOwnClock(): Ticks {
    return (readDate() * 1e4 - clock.origin) | 0;
  }

  return createBoardTriage(kernel, readOwnClock);
};
