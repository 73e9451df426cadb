/** Espruino. firmware/port.ts has the contract. */
import type { Edge, Scheduler } from "../../firmware/api";
import type { Ints } from "../../firmware/integers";
import { Limit, type Ticks } from "../../firmware/limits";
import type { EdgeListener, Switch } from "../../firmware/port";
import type { Clock, Library } from "./library";
import { callBack, readTicks } from "./timing";

declare const library: Library;

const enum Debounce {
  /** What Espruino gives a button, in ticks. */
  Button = 250,
}

// A variable is found in half the time of a built-in.
const readDate = getTime;
const startTimeout = setTimeout;

// Half a tick back, so that cutting off the fraction rounds to the nearest.
const clock: Clock = { origin: readDate() * 1e4 - 0.5 };
library.clocks.push(clock);

export const dispatchTime = 20;
export const pause = 0;
// A float. A whole number would move into a block of its own on passing 8,191.
export const zero = clock.origin - clock.origin;

/** @inline */
export function allocate(last: number, small?: boolean): Ints {
  return new (small ? Uint16Array : Int32Array)(last + 1) as unknown as Ints;
}

/** @inline */
export function readClock(): Ticks {
  return readTicks(clock, readDate);
}

/** @inline */
export function shareTiming(): unknown {
  return clock;
}

/** @inline */
export function longestStall(): Ticks {
  return library.longestStall;
}

export function believe(reading: Ticks, earliest: Ticks, likeliest: Ticks, latest: Ticks): Ticks {
  if (reading >= earliest && reading <= latest + longestStall()) return reading;
  clock.origin += reading - likeliest;
  return likeliest;
}

/** @inline */
export function windClockBack(): void {
  clock.origin += Limit.Wrap;
}

/** @inline */
export function yieldTo(callback: () => void): void {
  callBack(clock, startTimeout, callback, 0);
}

/** @inline */
export function setTimer(delay: Ticks, callback: () => void): void {
  callBack(clock, startTimeout, callback, delay / 10);
}

/** @inline */
export function leaveTimerOff(): void {
  clock.timeout = undefined;
}

/** @inline */
export function cancelTimer(): void {
  if (clock.timeout) clearTimeout(clock.timeout);
}

/** @inline */
export function closePort(): void {
  cancelTimer();
  library.clocks = library.clocks.filter((other) => other !== clock);
}

/** @inline */
export function openPin(pin: unknown, edge: Edge, listener: EdgeListener, isRaw?: boolean): Switch {
  const { globals } = library;
  // On an ESP32, setWatch turns the pull-up on.
  const mode = globals.ESP32 && globals.getPinMode!(pin as Pin);
  const isButton = !isRaw && [1, 2, 3, 4, 5].some((number) => globals["BTN" + number] == pin);
  const hear = (event?: { time: number; state: boolean }): void => {
    const age = event && (((readDate() - event.time) * 1e4) | 0) - (isButton ? Debounce.Button : 0);
    listener(age! > 0 && age! < longestStall() ? age! : 0, event! && event.state);
  };
  let watch: unknown;
  return (isOn) => {
    if (watch) clearWatch(watch);
    watch = isOn && setWatch(hear, pin as Pin, { repeat: true, edge, debounce: isRaw ? 0 : undefined });
    if (isOn && (mode === "input" || mode === "input_pulldown")) globals.pinMode!(pin, mode);
  };
}

/** @inline */
export function log(error: unknown, name: string): void {
  console.log("dstar: error in", name, error);
}

/** @inline */
export function load(name: string): unknown {
  return require("dstar_" + name);
}

/** @inline */
export function publish(scheduler: Scheduler): void {
  library.exported.latest = scheduler;
}
