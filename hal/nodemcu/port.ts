/** NodeMCU on the ESP8266 and on the ESP32. firmware/port.ts has the contract. */
import type { Edge, Scheduler } from "../../firmware/api";
import type { Ints } from "../../firmware/integers";
import { Limit, type Ticks } from "../../firmware/limits";
import type { EdgeListener, Switch, Timing } from "../../firmware/port";
import { feedWatchdog, microsSince, noteRest, noteSleep, openCounter, type Microseconds } from "./clock";
import type { Library } from "./library";

declare const library: Library;

/** Behind the console, pins and timers. */
const enum Priority {
  Low = 0,
}

const enum Counter {
  /** Microseconds that a single float divides exactly. */
  Exact = 8000000,
}

const isEsp32 = !tmr.now;
export const dispatchTime = 5;
// There, tmr.wdclr() sleeps for a tick.
export const pause = isEsp32 ? 100 : 0;
export const zero = 0;

let onWake: (() => void) | false = false;

const readCounter = tmr.now || openCounter();
/** The clock read `baseTime` when the counter read `baseCount`. */
let baseCount: Microseconds = readCounter();
let baseTime: Ticks = 0;

const timer = tmr.create();
const postTask = node.task.post;
/** What the timer is set to, in milliseconds. Absent while it is stopped. */
let armed: number | undefined;
let isPosted = false;

// A repeating timer, so that a lost expiry is not the last.
timer.register(10, tmr.ALARM_AUTO, () => {
  noteSleep((armed || 0) * 1000);
  if (onWake) onWake();
});

function onPost(): void {
  isPosted = false;
  if (isEsp32) feedWatchdog();
  if (onWake) onWake();
}

export function allocate(last: number, _small?: boolean): Ints {
  const zeros: Ints = {};
  for (let i = 0; i <= last; i++) zeros[i] = 0;
  return zeros;
}

export function readClock(): Ticks {
  const count = readCounter();
  let micros = count - baseCount;
  if (micros < 0 || micros > Counter.Exact) {
    micros = microsSince(baseCount, count);
    // A single float may round this up by a few ticks. What is left over carries.
    const ticks = Math.floor(micros / 100) - 4;
    micros -= ticks * 100;
    baseTime += ticks;
    baseCount = count - micros;
  }
  return baseTime + Math.floor(micros / 100);
}

/** @inline */
export function shareTiming(): Timing {
  return { readClock, yieldTo, setTimer };
}

/** @inline */
export function longestStall(): Ticks {
  return Limit.Never;
}

/** The clock goes back only if the counter has gone all the way round, while nothing was due. */
export function believe(reading: Ticks, earliest: Ticks, likeliest: Ticks, _latest: Ticks): Ticks {
  if (reading >= earliest || armed) return reading;
  baseTime += likeliest - reading;
  return likeliest;
}

/** @inline */
export function windClockBack(): void {
  baseTime -= Limit.Wrap;
}

function stopTimer(): void {
  timer.stop();
  armed = undefined;
}

function startTimer(delay: Ticks): void {
  // The ESP32 counts ticks of 10 ms, and asserts on less than one. Its queue can lose an expiry, and
  // the next comes an interval later: going half way at a time makes that one the wake-up itself.
  armed = isEsp32 ? 10 * Math.floor(delay / (delay > 2500 ? 200 : 100)) : Math.floor((delay + 9) / 10);
  if (armed < 1) armed = isEsp32 ? 10 : 1;
  timer.interval(armed);
  timer.start();
}

export function yieldTo(callback: () => void): void {
  if (armed) stopTimer();
  onWake = callback;
  if (!isPosted) {
    // Posting throws when the queue is full; then the timer stands in.
    const [hasPosted] = pcall(postTask, Priority.Low, onPost);
    isPosted = hasPosted;
    if (!hasPosted) startTimer(0);
  }
}

export function setTimer(delay: Ticks, callback: () => void): void {
  if (delay <= 0) return yieldTo(callback);
  if (armed) timer.stop();
  onWake = callback;
  startTimer(delay < Limit.Sleep ? delay : Limit.Sleep);
}

/** @inline */
export function leaveTimerOff(): void {
  if (armed) stopTimer();
  onWake = false;
  noteRest();
}

/**
 * A request replaces the one before it.
 * @inline
 */
export function cancelTimer(): void {}

/** @inline */
export function closePort(): void {
  leaveTimerOff();
  timer.unregister();
}

export function openPin(pin: unknown, edge: Edge, listener: EdgeListener, _isRaw?: boolean): Switch {
  // Only the ESP32 has these constants; the ESP8266 takes words.
  const trigger =
    edge === "rising"
      ? gpio.INTR_UP || "up"
      : edge === "both"
        ? gpio.INTR_UP_DOWN || edge
        : gpio.INTR_DOWN || "down";
  // The ESP32 gives the pin and its level. The ESP8266 gives the level and time of the first of some merged edges.
  const hear = (_first: number, second?: number): void => {
    if (isEsp32) return listener(0, second === 1);
    const count = tmr.now!();
    listener(second ? Math.floor(microsSince(second, count) / 100) : 0, gpio.read(pin) === 1);
  };
  return (isOn) => {
    if (isOn) gpio.trig(pin, trigger, hear);
    else gpio.trig(pin, isEsp32 ? 0 : "none");
  };
}

/** @inline */
export function log(error: unknown, name: string): void {
  print("dstar: error in", name, error);
}

export function load(name: string): unknown {
  return require("dstar_" + name);
}

/** @inline */
export function publish(scheduler: Scheduler): void {
  library.latest = scheduler;
}
