import type { Options } from "../../firmware/api";
import type { Extension } from "../../firmware/kernel";
import type { Ticks } from "../../firmware/limits";
import type { Policy } from "../../firmware/policy";
import { createBoardTriage } from "../board-triage";
import type { Clock } from "./library";
import { callBack, readTicks } from "./timing";

export const create: Extension<Policy, Options>["create"] = (options, kernel) => {
  const clock = kernel.timing as Clock;
  const readDate = getTime;
  const startTimeout = setTimeout;

  /** @inline */
  function readInPlace(): Ticks {
    return readTicks(clock, readDate);
  }

  /** @inline */
  function yieldInPlace(callback: () => void): void {
    callBack(clock, startTimeout, callback, 0);
  }

  /** @inline */
  function setTimerInPlace(delay: Ticks, callback: () => void): void {
    callBack(clock, startTimeout, callback, delay / 10);
  }

  return createBoardTriage(kernel, options.onOverload, readInPlace, yieldInPlace, setTimerInPlace);
};
