/** The parts of Espruino's standard library that depend on time, or that JavaScript lacks. */
import { seededRandom } from "../../random";
import type { VirtualEspruino } from "./board";

/** Runs in the script's realm. `later` queues an event. That realm has no Proxy or Reflect of its own. */
const LIBRARY = `(later, random, Proxy, Reflect) => {
  Math.random = random;
  Math.clip = (x, low, high) => Math.min(Math.max(x, low), high);
  Math.wrap = (x, size) => ((x % size) + size) % size;
  Math.randInt = (range) => Math.floor(random() * range);

  // Local time is E.setTimeZone's, never the host's.
  const clock = getTime;
  const Utc = Date;
  const shift = () => (Date["#zone"] ?? 0) * 3600000;
  const local = (date) => new Utc(date.getTime() + shift());
  global.Date = class extends Utc {
    constructor(...parts) {
      super(parts.length > 1 ? Utc.UTC(...parts) - shift() : parts[0] ?? clock() * 1000);
    }
    static now() { return clock() * 1000; }
    getTimezoneOffset() { return 0 - shift() / 60000; }
    toLocalISOString() { return local(this).toISOString().replace("Z", zone()); }
    toString() {
      const [weekday, day, month, year, time] = local(this).toUTCString().split(/,? /);
      return [weekday, month, Number(day), year, time, "GMT" + zone()].join(" ");
    }
  };
  const zone = () => (shift() < 0 ? "-" : "+") +
    new Utc(Math.abs(shift())).toISOString().slice(11, 16).replace(":", "");
  for (const part of "FullYear Month Date Day Hours Minutes Seconds".split(" ")) {
    Date.prototype["get" + part] = function () { return local(this)["getUTC" + part](); };
    if (part === "Day") continue;
    Date.prototype["set" + part] = function (...values) {
      return this.setTime(local(this)["setUTC" + part](...values) - shift());
    };
  }

  // A slice of a typed array is a plain one.
  Object.getPrototypeOf(Int8Array.prototype).slice = function (from, to) { return [...this.subarray(from, to)]; };

  // An ArrayBuffer is also an array of bytes, and Uint24Array is one of triples.
  const isIndex = (key) => typeof key === "string" && key >= 0;
  const indexed = (read, write) => new Proxy({}, {
    get: (target, key, self) => (isIndex(key) ? read(self, key) : Reflect.get(target, key, self)),
    set: (target, key, value, self) =>
      isIndex(key) ? (write(self, key, value), true) : Reflect.set(target, key, value, self),
    has: (target, key) => isIndex(key) || key in target,
  });
  Object.defineProperty(ArrayBuffer.prototype, "length", { get() { return this.byteLength; } });
  Object.setPrototypeOf(ArrayBuffer.prototype, indexed(
    (self, index) => new Uint8Array(self)[index],
    (self, index, value) => (new Uint8Array(self)[index] = value),
  ));
  global.Uint24Array = class {
    constructor(from) {
      this.buffer = from instanceof ArrayBuffer ? from : new ArrayBuffer(3 * (from.length ?? from));
      this.length = Math.floor(this.buffer.length / 3);
      if (this.buffer !== from && from.length) this.set(from);
    }
    set(values, start = 0) {
      for (let index = 0; index < values.length; index++) this[start + index] = values[index];
    }
  };
  for (const name of ["fill", "forEach", "join", "indexOf", "reduce", "reverse"]) {
    Uint24Array.prototype[name] = Array.prototype[name];
  }
  Object.setPrototypeOf(Uint24Array.prototype, indexed(
    ({ buffer, length }, index) => index >= length ? undefined :
      buffer[3 * index] | (buffer[3 * index + 1] << 8) | (buffer[3 * index + 2] << 16),
    ({ buffer }, index, value) => [0, 1, 2].forEach((byte) => (buffer[3 * index + byte] = value >> (8 * byte))),
  ));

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
  const install = board.evaluate(LIBRARY, "espruino") as (...tools: unknown[]) => void;
  install(board.queue, seededRandom(seed + 1), Proxy, Reflect);
}
