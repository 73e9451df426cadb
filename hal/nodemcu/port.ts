/** NodeMCU on the ESP8266 and on the ESP32. firmware/port.ts has the contract. */
import type { Edge, Scheduler } from "../../firmware/api";
import type { Ints } from "../../firmware/integers";
import { Limit, type Ticks } from "../../firmware/limits";
import type { EdgeListener, Switch } from "../../firmware/port";
import { microsSince, openClock, type Microseconds } from "./clock";
import type { Library } from "./library";

declare const library: Library;

/** Behind the console, pins and timers. */
const enum Priority {
  Low = 0,
}

const isEsp32 = !tmr.now;
export const dispatchTime = 10;
// There, tmr.wdclr() sleeps for a tick.
export const pause = isEsp32 ? 100 : 0;
export const zero = 0;

/** @internal */
interface Board {
  time: Ticks;
  fraction: Microseconds;
  /** What the timer was set to, if it has fired since the last reading. */
  slept: Microseconds;
  /** When the watchdog was last known to be fed. */
  fedAt: Ticks;
  /** What the timer is set to, in milliseconds, or 0 while it is stopped. */
  armed: number;
  isPosted: boolean;
  onWake: (() => void) | false;
}

// One table, because a function has only 50 locals.
const board: Board = { time: 0, fraction: 0, slept: 0, fedAt: 0, armed: 0, isPosted: false, onWake: false };
const elapsed = openClock();
const timer = tmr.create();

// A repeating timer, so that a lost expiry is not the last.
timer.register(10, tmr.ALARM_AUTO, () => {
  board.slept = board.armed * 1000;
  if (board.onWake) board.onWake();
});

function onPost(): void {
  board.isPosted = false;
  // The ESP32's task queue never rests while work is posted, and its watchdog allows five seconds.
  if (board.time - board.fedAt > Limit.Feed) {
    board.fedAt = board.time;
    tmr.wdclr();
  }
  if (board.onWake) board.onWake();
}

export function allocate(last: number): Ints {
  const zeros: Ints = {};
  for (let i = 0; i <= last; i++) zeros[i] = 0;
  return zeros;
}

export function readClock(): Ticks {
  const micros = board.fraction + elapsed(board.slept);
  // A single float may round this either way; what is left over, or owed, carries.
  const ticks = micros > 0 ? Math.floor(micros / 100) : 0;
  board.fraction = micros - ticks * 100;
  board.slept = 0;
  board.time += ticks;
  // Being idle is no rest if the next edge was already queued, so only a real gap counts as one.
  if (!board.onWake && ticks > 200) board.fedAt = board.time;
  return board.time;
}

/** @inline */
export function believe(reading: Ticks, _earliest: Ticks, _likeliest: Ticks, _latest: Ticks): Ticks {
  return reading;
}

/** @inline */
export function windClockBack(): void {
  board.time -= Limit.Wrap;
  board.fedAt = Math.max(board.fedAt - Limit.Wrap, -Limit.Wrap);
}

export function setTimer(delay: Ticks, callback: (() => void) | false): void {
  if (board.armed > 0) timer.stop();
  board.armed = 0;
  board.onWake = callback;
  if (!callback) return;
  // Posting throws when the queue is full; then the timer stands in.
  if (delay <= 0 && !board.isPosted) {
    const [isPosted] = pcall(node.task.post, Priority.Low, onPost);
    board.isPosted = isPosted;
  }
  if (delay > 0 || !board.isPosted) {
    // The ESP32 counts ticks of 10 ms, and asserts on less than one. Its queue can lose an expiry, and
    // the next comes an interval later: going half way at a time makes that one the wake-up itself.
    board.armed = isEsp32
      ? 10 * Math.max(Math.floor(delay / (delay > 2500 ? 200 : 100)), 1)
      : Math.max(Math.floor((delay + 9) / 10), 1);
    timer.interval(board.armed);
    timer.start();
  }
}

/** @inline */
export function yieldTo(callback: () => void): void {
  setTimer(0, callback);
}

/** @inline */
export function leaveTimerOff(): void {
  setTimer(0, false);
}

/**
 * A request replaces the one before it.
 * @inline
 */
export function cancelTimer(): void {}

/** @inline */
export function closePort(): void {
  setTimer(0, false);
  timer.unregister();
}

export function openPin(pin: unknown, edge: Edge, listener: EdgeListener): Switch {
  // Only the ESP32 has these constants; the ESP8266 takes words.
  const trigger =
    edge === "rising"
      ? gpio.INTR_UP || "up"
      : edge === "both"
        ? gpio.INTR_UP_DOWN || edge
        : gpio.INTR_DOWN || "down";
  // The ESP32 gives the pin and its level. The ESP8266 gives the level and time of the first of some merged edges.
  const hear = (_first: number, second?: number): void => {
    if (isEsp32) listener(0, second === 1);
    else listener(second ? Math.floor(microsSince(second, tmr.now!()) / 100) : 0, gpio.read(pin) === 1);
  };
  return (isOn) => {
    if (isOn) gpio.trig(pin, trigger, hear);
    else gpio.trig(pin, isEsp32 ? 0 : "none");
  };
}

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
