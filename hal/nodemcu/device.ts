/** NodeMCU's pins and watchdog. firmware/device.ts has the contract. */
import type { Edge } from "../../firmware/api";
import type { Line } from "../../firmware/device";
import type { Time } from "../../firmware/policies/policy";
import { microsSince } from "./counter";

export function openPin(pin: unknown, edge: Edge, clock: () => Time, _isRaw?: boolean): Line {
  // Only the ESP32 has these constants; the ESP8266 takes words.
  const trigger =
    edge === "rising"
      ? gpio.INTR_UP || "up"
      : edge === "both"
        ? gpio.INTR_UP_DOWN || edge
        : gpio.INTR_DOWN || "down";
  const line = { edges: 0, latest: {}, lag: 0 } as Line;
  let calls = 0;
  // The ESP32 gives the pin and its level. The ESP8266 gives the level and time of the first of some edges, and their count.
  const hear = (first: number, second?: number, count?: number): void => {
    line.edges += count || 1;
    line.latest["time"] = clock();
    if (tmr.now) {
      // By now the pin may show an edge that the next callback will count.
      line.latest["state"] = count ? (first + count) % 2 === 0 : readPin(pin);
      if (second) line.latest["time"] -= Math.floor(microsSince(second, tmr.now()) / 100);
      // Here these callbacks go before the scheduler's. On an ESP32 they take turns.
      calls = (calls + 1) % 32;
      if (calls === 0 && line.onMany) line.onMany();
    } else {
      line.latest["state"] = readPin(pin);
      line.firstState = second === 1;
    }
    if (line.onEdge) line.onEdge();
  };
  line.listen = (isOn) => {
    if (isOn) gpio.trig(pin, trigger, hear);
    else gpio.trig(pin, tmr.now ? "none" : 0);
  };
  return line;
}

export function readPin(pin: unknown): boolean {
  return gpio.read(pin) === 1;
}

/**
 * Each chip's own watchdog is always on, and cannot be set from Lua. `tmr.softwd` would add nothing: a
 * timer counts it down, so it too stands still while Lua is stuck.
 */
export function armWatchdog(_limit: Time): void {}

export function feedWatchdog(): void {}

export function restart(reason: string): void {
  print(reason);
  node.restart();
}

export function startInterval(action: () => void, interval: Time): () => void {
  const timer = tmr.create();
  // In whole ticks of the ESP32.
  timer.register(10 * Math.max(Math.floor(interval / 100), 1), tmr.ALARM_AUTO, action);
  timer.start();
  return () => timer.unregister();
}
