/** Waiting, which reads as straight-line code inside `dstar_steps`. */
import type { Kernel, Waiting } from "../../firmware/kernel";
import { createWaiting } from "../../firmware/waiting";
import type { Library } from "./library";

const library = require("dstar") as Library;

function isInSteps(): unknown {
  return library.stepwise && library.stepwise[coroutine.running() as never];
}

export function create(_setting: unknown, kernel: Kernel): Waiting {
  const waiting = createWaiting(kernel);
  const { sleepFor, waitForCall } = waiting;
  waiting.sleepFor = (ms) => {
    sleepFor(ms);
    if (isInSteps()) coroutine.yield();
    return true;
  };
  waiting.waitForCall = () => {
    const callback = waitForCall();
    if (isInSteps()) library.awaits![coroutine.running() as never] = true;
    return callback;
  };
  return waiting;
}
