import { Limit, type Port, type Ticks } from "../../firmware/port";

/**
 * getTime() is the only clock, and it jumps when the date is set. Timeouts keep their delay, so a reading
 * that is this far from what the pending timeout implies is a jump, and the timeout is believed instead.
 */
const enum Jump {
  /** 15 s. A shorter leap cannot be told from a stall. */
  Forward = 150000,
  /** 50 ms: more than any timeout fires early. */
  Backward = 500,
}

export function openPort(): Port {
  let last = getTime() * 1e4 - 0.5;
  /** What is left of the pending timeout's delay. */
  let owed: Ticks = Limit.Never;
  let timeout = 0;
  let onWake: () => void;

  function fire(): void {
    timeout = 0;
    onWake();
  }

  const port: Port = {
    dispatchTime: 30,
    pause: 0,
    allocate: (last, small) => new (small ? Uint16Array : Int32Array)(last + 1) as unknown as number[],

    elapsed: () => {
      const passed = getTime() * 1e4 - last;
      const fired = timeout === 0 && owed < Limit.Never;
      if (
        passed < 0 ||
        passed > owed + Jump.Forward ||
        passed > Limit.Leap ||
        (fired && passed < owed - Jump.Backward)
      ) {
        last += passed - 0.5;
        const believed = fired ? owed : 0;
        owed -= believed;
        return believed;
      }
      const ticks = passed | 0;
      last += ticks;
      if (owed < Limit.Never) owed = fired || ticks > owed ? 0 : owed - ticks;
      return ticks;
    },

    wake: (delay, callback) => {
      if (timeout) clearTimeout(timeout);
      onWake = callback;
      owed = delay;
      timeout = delay < Limit.Never ? setTimeout(fire, delay / 10) : 0;
    },

    listen: (pin, edge, callback) => setWatch(callback, pin as Pin, { repeat: true, edge }),
    unlisten: (listener) => clearWatch(listener),

    attempt: (callback, a, b, c) => {
      try {
        return callback(a, b!, c!);
      } catch (error) {
        port.thrown = error;
        return port;
      }
    },

    log: (error, name) => console.log("dstar: error in " + name + ":", error),
    load: (name) => require("dstar_" + name),
  };
  return port;
}
