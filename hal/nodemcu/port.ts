/** NodeMCU on the ESP8266 and on the ESP32. firmware/port.ts has the contract. Times are whole tenths of a millisecond. */
import type { Kernel } from "../../firmware/kernel/records";
import type { Time } from "../../firmware/policies/policy";
import type { Ints } from "../../firmware/port";
import { library, type Library } from "./library";

export { openClock, WRAP } from "./clock";
export { openTimer } from "./timer";

export const TENTH = 1;
export const GRAIN = 0;
export const NEVER = 2000000000;
export const OVERHEAD = 5;
export const TIMER_SCALE = 1;
export const longestStall = NEVER;

export function whole(time: Time): Time {
  return Math.floor(time);
}

export function allocate(last: number, _isSmall?: boolean): Ints {
  const zeros: Ints = {};
  for (let index = 0; index <= last; index++) zeros[index] = 0;
  return zeros;
}

export function publish(kernel: Kernel): void {
  library.latest = kernel.scheduler;
  // An ESP8266's Lua 5.1 collects everything before each allocation, which takes milliseconds. From here on it
  // does so only if one fails, or while less is free than Wi-Fi needs.
  if (tmr.now && node.egc) node.egc.setmode(node.egc.ON_ALLOC_FAILURE + node.egc.ON_MEM_LIMIT, -8192);
}

export function log(error: unknown, name: string): void {
  print("dstar: error in", name, error);
}

export function load(name: string): unknown {
  return require("dstar_" + name);
}

export function borrow<Exports>(name: string): Exports {
  const exports = load(name);
  // An ESP32 has the heap to keep it, and would take 25 ms to compile it again.
  if (tmr.now) _G.package.loaded["dstar_" + name] = undefined;
  return exports as Exports;
}

/** It also tells the coroutines that `dstar_steps` has made. */
export function isStepwise(run: unknown): unknown {
  const marks = (require("dstar") as Library).stepwise;
  return marks && marks[run as never];
}

export function endStep(): void {
  if (isStepwise(coroutine.running())) coroutine.yield();
}
