/** NodeMCU on the ESP8266 and on the ESP32. */
import type { Ints } from "../../firmware/integers";
import { Limit, type Port, type Ticks } from "../../firmware/port";
import { openClock, type Microseconds } from "./clock";

/** Behind the console, pins and timers. */
const enum Priority {
  Low = 0,
}

/** @inline */
function load(name: string): unknown {
  return require("dstar_" + name);
}

export function openPort(): Port {
  const esp32 = !tmr.now;
  const clock = openClock();
  const timer = tmr.create();
  let onWake: (() => void) | false;
  /** What the timer is set to, in milliseconds, or 0 while it is stopped. */
  let armed = 0;
  let posted: boolean;
  let slept: Microseconds = 0;
  let fraction: Microseconds = 0;
  /** Since the watchdog was last known to be fed. */
  let busy: Ticks = 0;

  function onPost(): void {
    posted = false;
    // The ESP32's task queue never rests while work is posted, and its watchdog allows five seconds.
    if (busy > Limit.Feed) {
      busy = 0;
      tmr.wdclr();
    }
    if (onWake) onWake();
  }

  // A repeating timer, so that a lost expiry is not the last.
  timer.register(10, tmr.ALARM_AUTO, () => {
    slept = armed * 1000;
    if (onWake) onWake();
  });

  const port: Port = {
    dispatchTime: 10,
    // There, tmr.wdclr() sleeps for a tick.
    pause: esp32 ? 100 : 0,

    allocate: (last) => {
      const zeros: Ints = {};
      for (let i = 0; i <= last; i++) zeros[i] = 0;
      return zeros;
    },

    elapsed: () => {
      fraction += clock(slept);
      // A single float may round this either way; what is left over, or owed, carries.
      const ticks = Math.max(Math.floor(fraction / 100), 0);
      fraction -= ticks * 100;
      slept = 0;
      // Being idle is no rest if the next edge was already queued, so only a real gap counts as one.
      busy = !onWake && ticks > 200 ? 0 : Math.min(busy + ticks, Limit.Wrap);
      return ticks;
    },

    wake: (delay, callback) => {
      if (armed > 0) timer.stop();
      if (!callback) timer.unregister();
      armed = 0;
      onWake = delay < Limit.Never && callback!;
      // Posting throws when the queue is full; then the timer stands in.
      if (delay === 0 && !posted) [posted] = pcall(node.task.post, Priority.Low, onPost);
      if (onWake && (delay > 0 || !posted)) {
        // The ESP32 counts ticks of 10 ms, and asserts on less than one. Its queue can lose an expiry, and
        // the next comes an interval later: going half way at a time makes that one the wake-up itself.
        armed = esp32
          ? 10 * Math.max(Math.floor(delay / (delay > 2500 ? 200 : 100)), 1)
          : Math.max(Math.floor((delay + 9) / 10), 1);
        timer.interval(armed);
        timer.start();
      }
    },

    listen: (pin, edge, callback) => {
      // Only the ESP32 has these constants; the ESP8266 takes words.
      const trigger =
        edge === "rising"
          ? gpio.INTR_UP || "up"
          : edge === "both"
            ? gpio.INTR_UP_DOWN || edge
            : gpio.INTR_DOWN || "down";
      gpio.trig(pin, trigger, callback);
      return pin;
    },
    unlisten: (pin) => {
      gpio.trig(pin, esp32 ? 0 : "none");
    },

    attempt: (callback, a, b, c) => {
      const [returned, result] = pcall(callback, a, b, c);
      if (returned) return result;
      port.thrown = result;
      return port;
    },

    log: (error, name) => {
      print("dstar: error in", name, error);
    },
    load,
  };
  return port;
}
