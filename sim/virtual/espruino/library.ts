/** The parts of Espruino's standard library that depend on time, or that JavaScript lacks. */
import { seededRandom } from "../../random";
import type { VirtualEspruino } from "./board";

/** Runs in the script's realm. `later` queues an event, as Espruino's promises do. */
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

  global.Promise = class Promise {
    #outcome;
    #waiting = [];
    #heard = false;
    constructor(start) {
      let decided = false;
      const decide = (ok) => (value) => {
        if (decided) return;
        decided = true;
        if (ok && typeof value?.then === "function") value.then((v) => this.#settle(true, v), (e) => this.#settle(false, e));
        else this.#settle(ok, value);
      };
      try { start(decide(true), decide(false)); } catch (error) { decide(false)(error); }
    }
    #settle(ok, value) {
      this.#outcome = { ok, value };
      this.#waiting.splice(0).forEach((listener) => later(listener));
      if (!ok) later(() => { if (!this.#heard) throw Error("Unhandled promise rejection: " + value); });
    }
    then(onValue, onError) {
      this.#heard = true;
      return new Promise((resolve, reject) => {
        const listener = () => {
          const { ok, value } = this.#outcome;
          const handler = ok ? onValue : onError;
          try { handler ? resolve(handler(value)) : (ok ? resolve : reject)(value); } catch (error) { reject(error); }
        };
        if (this.#outcome) later(listener);
        else this.#waiting.push(listener);
      });
    }
    catch(onError) { return this.then(undefined, onError); }
    static resolve(value) { return new Promise((resolve) => resolve(value)); }
    static reject(error) { return new Promise((_, reject) => reject(error)); }
    static all(items) {
      return new Promise((resolve, reject) => {
        const values = [];
        let left = items.length;
        if (left === 0) resolve(values);
        items.forEach((item, index) => Promise.resolve(item).then((value) => {
          values[index] = value;
          if (--left === 0) resolve(values);
        }, reject));
      });
    }
  };
}`;

export function addLibrary(board: VirtualEspruino, seed: number): void {
  const install = board.evaluate(LIBRARY, "espruino") as (later: unknown, random: unknown) => void;
  // Each takes a little time, so that an endless chain of promises does not stop the clock.
  const later = (callback: () => void) => board.after(0, () => board.call(callback, [], 0.1));
  install(later, seededRandom(seed + 1));
}
