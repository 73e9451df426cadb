/** Espruino. firmware/port.ts has the contract. Times are seconds, as `getTime` gives them. */
import type { Scheduler } from "../../firmware/api";
import type { Kernel } from "../../firmware/kernel/records";
import type { Time } from "../../firmware/policies/policy";
import type { Ints, SetTimer } from "../../firmware/port";

declare const exports: { latest?: Scheduler };

export const TENTH = 1e-4;
export const GRAIN = 1e-5;
export const NEVER = 1e99;
export const WRAP = 0;
export const OVERHEAD = 20;
export const TIMER_SCALE = 1000;

const globals: Globals = typeof global === "object" ? global : {};

/**
 * Five minutes: far less than the years by which a first SNTP answer leaps. A test that mocks getTime but not
 * setTime leaves every change to be guessed, and then it is less.
 */
export const longestStall = globals.setTime ? 300 : 15;

let kernels: Kernel[] = [];
let builtInClear: (timer?: unknown) => void;

/** The date is Espruino's only clock, so time is steady only if every change of date is known. */
export function followDate(): void {
  const setDate = globals.setTime;
  if (!setDate) return;
  globals.setTime = (date) => {
    const before = getTime();
    setDate(date);
    const moved = getTime() - before;
    kernels.forEach((kernel) => kernel.onLeap(moved));
  };
}

/** Stands in for `clearTimeout` and `clearInterval`, which with no argument clear the schedulers' timers too. */
function clear(): void {
  // Espruino counts a declared parameter among the arguments, and has no rest parameters.
  // eslint-disable-next-line prefer-rest-params
  if (arguments.length > 0) return builtInClear(arguments[0]);
  builtInClear();
  kernels.forEach((kernel) => kernel.isStopped || kernel.onCleared());
}

export function openClock(): () => Time {
  return getTime;
}

export function openTimer(kernel: Kernel): SetTimer {
  if (clearTimeout !== clear) builtInClear = clearTimeout as typeof clear;
  // To Espruino the two are one function.
  globals.clearTimeout = globals.clearInterval = clear;
  kernel.cancelTimer = builtInClear as Kernel["cancelTimer"];
  return setTimeout;
}

export function whole(time: Time): Time {
  return time;
}

export function allocate(last: number, isSmall?: boolean): Ints {
  return new (isSmall ? Uint16Array : Int32Array)(last + 1) as unknown as Ints;
}

export function publish(kernel: Kernel): void {
  kernels = kernels.filter((other) => !other.isStopped).concat(kernel);
  exports.latest = kernel.scheduler;
}

export function log(error: unknown, name: string): void {
  console.log("dstar: error in", name, error);
}

export function load(name: string): unknown {
  return require("dstar_" + name);
}

export function isStepwise(run: unknown): unknown {
  return (run as Record<string, unknown>)["stepwise"];
}

// Only Lua calls these.
export const borrow = load as <Exports>(name: string) => Exports;

export function endStep(): void {}
