/** The parts of Espruino's standard library that depend on time, or that JavaScript lacks. */
import { seededRandom } from "../../random";
import type { VirtualEspruino } from "./board";

/** Runs in the script's realm. `later` queues an event. */
const LIBRARY = `(later, random) => {
  Math.random = random;
  Math.clip = (x, low, high) => Math.min(Math.max(x, low), high);
  Math.wrap = (x, size) => ((x % size) + size) % size;

  const clock = getTime;
  global.Date = class extends Date {
    constructor(...parts) { super(...(parts.length > 0 ? parts : [clock() * 1000])); }
    static now() { return clock() * 1000; }
  };

  const emitter = {
    on(event, listener) { this["#on" + event] = [...(this["#on" + event] ?? []), listener]; },
    emit(event, ...args) { for (const listener of this["#on" + event] ?? []) later(() => listener.apply(this, args)); },
    removeListener(event, listener) { this["#on" + event] = this["#on" + event]?.filter((one) => one !== listener); },
    removeAllListeners(event) { delete this["#on" + event]; },
  };
  for (const [name, value] of Object.entries(emitter)) {
    Object.defineProperty(Object.prototype, name, { value, writable: true, configurable: true });
  }
}`;

export function addLibrary(board: VirtualEspruino, seed: number): void {
  const install = board.evaluate(LIBRARY, "espruino") as (later: unknown, random: unknown) => void;
  install((callback: () => void) => board.queue(callback), seededRandom(seed + 1));
}
