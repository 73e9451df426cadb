/** Espruino. firmware/port.ts has the contract. Times are seconds, as `getTime` gives them. */
import type { Edge, Scheduler } from "../../firmware/api";
import type { Kernel } from "../../firmware/kernel/records";
import type { Time } from "../../firmware/policies/policy";
import type { EdgeListener, Ints, SetTimer, Switch } from "../../firmware/port";

declare const exports: { latest?: Scheduler };

export const TENTH = 1e-4;
export const GRAIN = 1e-5;
export const NEVER = 1e99;
export const WRAP = 0;
export const OVERHEAD = 20;
export const TIMER_SCALE = 1000;

/** What Espruino gives a button. */
const BUTTON_DEBOUNCE = 0.025;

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

export function openPin(pin: unknown, edge: Edge, listener: EdgeListener, isRaw?: boolean): Switch {
  // On an ESP32, setWatch turns the pull-up on.
  const mode = globals.ESP32 && globals.getPinMode!(pin as Pin);
  const isButton = !isRaw && [1, 2, 3, 4, 5].some((number) => globals["BTN" + number] == pin);
  const hear = (event?: { time: number; state: boolean }): void => {
    const age = event && getTime() - event.time - (isButton ? BUTTON_DEBOUNCE : 0);
    // In quotes, because the build shortens the name of a job's `state`.
    listener(age! > 0 && age! < longestStall ? age! : 0, event! && event["state"]);
  };
  let watch: unknown;
  return (isOn) => {
    if (watch) clearWatch(watch);
    watch = isOn && setWatch(hear, pin as Pin, { repeat: true, edge, debounce: isRaw ? 0 : undefined });
    if (isOn && (mode === "input" || mode === "input_pulldown")) globals.pinMode!(pin, mode);
  };
}

export function readPin(pin: unknown): boolean {
  return digitalRead(pin as Pin) === 1;
}

export function missesEdges(): boolean {
  return false;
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

// Only Lua calls these.
export const borrow = load as <Exports>(name: string) => Exports;

export function isStepwise(_run: unknown): unknown {
  return false;
}

export function endStep(): void {}
