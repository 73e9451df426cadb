import { Limit, type Port, type Ticks } from "../../firmware/port";
import type { DateChanges } from "./date";

const enum Timeout {
  /** In `timeout`, while none is wanted. */
  Idle = -1,
  /** A longer wait with nothing to do is not counted, which keeps a reading under Limit.Leap. */
  LongestIdle = 800000000,
  /** 50 ms: more than any fires early. */
  Earliest = 500,
}

/** @inline */
function load(name: string): unknown {
  return require("dstar_" + name);
}

export function openPort(date: DateChanges): Port {
  // Half a tick back, so that cutting off the fraction rounds to the nearest.
  let last = (getTime() - date.moved) * 1e4 - 0.5;
  /** The delay of the timeout that was set since the last reading. */
  let expected: Ticks = 0;
  /** 0 once it has fired. */
  let timeout: number = Timeout.Idle;
  let onWake: () => void;

  function fire(): void {
    timeout = 0;
    onWake();
  }

  const port: Port = {
    dispatchTime: 50,
    pause: 0,
    allocate: (last, small) => new (small ? Uint16Array : Int32Array)(last + 1) as unknown as number[],

    elapsed: () => {
      const certain = timeout ? 0 : expected;
      let ticks = (getTime() - date.moved) * 1e4 - last;
      // The date was set unknown to any script. Timeouts keep their delay, so the timeout is believed.
      if (ticks < 0 || ticks < certain - Timeout.Earliest || ticks > expected + date.longestStall) {
        last += ticks - certain - 0.5;
        ticks = certain;
      }
      ticks |= 0;
      last += ticks;
      expected = 0;
      return ticks;
    },

    wake: (delay, callback) => {
      if (timeout > 0) clearTimeout(timeout);
      onWake = callback!;
      expected = delay < Limit.Never ? delay : Timeout.LongestIdle;
      timeout = delay < Limit.Never ? setTimeout(fire, delay / 10) : Timeout.Idle;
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

    log: (error, name) => console.log("dstar: error in", name, error),
    load,
  };
  return port;
}
