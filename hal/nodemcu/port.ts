import { quotient, type Ints } from "../../firmware/integers";
import { Limit, type Port, type Ticks } from "../../firmware/port";
import type { Chip, Microseconds } from "./chip";

/** Two seconds. The ESP32's task queue never rests while work is posted, and its watchdog allows five. */
const enum Watchdog {
  Feed = 20000,
}

export function openPort(chip: Chip): Port {
  const timer = tmr.create();
  let onWake: (() => void) | undefined;
  /** What the timer is set to, in milliseconds, or 0 while it is stopped. */
  let armed = 0;
  let posted = false;
  let slept: Microseconds = 0;
  let fraction: Microseconds = 0;
  /** Since the watchdog was fed or the scheduler slept. Negative while it sleeps. */
  let busy: Ticks = -1;

  function onPost(): void {
    posted = false;
    if (busy > Watchdog.Feed) {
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
    dispatchTime: 1,
    pause: chip.feedTime,

    allocate: (last) => {
      const zeros: Ints = {};
      for (let i = 0; i <= last; i++) zeros[i] = 0;
      return zeros;
    },

    elapsed: () => {
      const micros = fraction + chip.micros(slept);
      const ticks = quotient(micros, 100);
      slept = 0;
      fraction = micros % 100;
      if (busy >= 0) busy += ticks;
      return ticks;
    },

    wake: (delay, callback) => {
      if (armed > 0) timer.stop();
      armed = 0;
      onWake = delay < Limit.Never ? callback : undefined;
      busy = delay > 0 ? -1 : Math.max(busy, 0);
      // Posting throws when the queue is full; then the timer stands in.
      if (delay === 0 && !posted) [posted] = pcall(node.task.post, node.task.LOW_PRIORITY, onPost);
      if (onWake && !(delay === 0 && posted)) {
        armed = chip.interval(quotient(Math.max(delay, 1) + 9, 10));
        timer.interval(armed);
        timer.start();
      }
    },

    close: () => timer.unregister(),

    listen: (pin, edge, callback) => {
      gpio.trig(pin, chip.trigger(edge), callback);
      return pin;
    },
    unlisten: (pin) => gpio.trig(pin, chip.trigger()),

    attempt: (callback, a, b, c) => {
      const [returned, result] = pcall(callback, a, b, c);
      if (returned) return result;
      port.thrown = result;
      return port;
    },

    log: (error, name) => print("dstar: error in " + name + ":", error),
    load: (name) => require("dstar_" + name),
  };
  return port;
}
