/** Espruino's pins and watchdog. firmware/device.ts has the contract. */
import type { Edge } from "../../firmware/api";
import type { Line } from "../../firmware/device";
import type { Time } from "../../firmware/policies/policy";
import { NEVER } from "./port";

/** What Espruino gives a button. */
const BUTTON_DEBOUNCE = 0.025;

const enum Watchdog {
  /** In seconds. It outlives `load()`, and must then last through the boot code's pause. */
  Shortest = 2,
  /** An STM32 throws above 26.2, and an RP2040 above 8.3. An nRF52 keeps the first time that it is given. */
  Longest = 25,
  LongestOnRp2040 = 8,
  LongestOnEsp32 = 86400,
}

export function openPin(pin: unknown, edge: Edge, _clock: () => Time, isRaw?: boolean): Line {
  // On an ESP32, setWatch turns the pull-up on.
  const mode = global.ESP32 && global.getPinMode!(pin as Pin);
  const isButton = !isRaw && [1, 2, 3, 4, 5].some((number) => global["BTN" + number] == pin);
  let watch: unknown;
  const line = { edges: 0, latest: undefined, onEdge: undefined } as unknown as Line;
  function hear(event: Line["latest"]): void {
    line.latest = event;
    if (!(++line.edges & 31) && line.onMany) line.onMany();
    if (line.onEdge) line.onEdge();
  }
  line.lag = isButton ? BUTTON_DEBOUNCE : 0;
  line.listen = (isOn) => {
    if (watch) clearWatch(watch);
    watch = isOn && setWatch(hear, pin as Pin, { repeat: true, edge, debounce: isRaw ? 0 : undefined });
    if (isOn && (mode === "input" || mode === "input_pulldown")) global.pinMode!(pin, mode);
  };
  return line;
}

export function readPin(pin: unknown): boolean {
  return digitalRead(pin as Pin) === 1;
}

/**
 * In its automatic mode Espruino feeds the watchdog from the idle loop, and goes on doing so after `reset()`. A Bangle.js
 * already has one, which an interrupt feeds unless it is told not to. Either setting would outlive the application.
 */
export function armWatchdog(limit: Time): void {
  const board = "" + process.env.BOARD;
  let longest = board.indexOf("RP2") < 0 ? Watchdog.Longest : Watchdog.LongestOnRp2040;
  if (global.ESP32) longest = Watchdog.LongestOnEsp32;
  if (board.indexOf("BANGLEJS") === 0) global.Bangle!.setOptions({ manualWatchdog: limit < NEVER });
  else E.enableWatchdog(Math.min(Math.max(Math.ceil(limit), Watchdog.Shortest), longest));
  if (limit < NEVER) E.on("kill", () => armWatchdog(NEVER));
}

export function feedWatchdog(): void {
  E.kickWatchdog();
}

export function restart(reason: string): void {
  console.log(reason);
  E.reboot();
}

export function startInterval(action: () => void, interval: Time): () => void {
  const timer = setInterval(action, interval * 1000);
  // To Espruino this is `clearInterval`.
  return () => clearTimeout(timer);
}
