/** A virtual Espruino: its event loop, timers, clock and pins, in virtual time. */
import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { isNativeError } from "node:util/types";
import vm from "node:vm";
import { findModule } from "../../local-modules";
import { Heap } from "../../meter/heap";
import { Meter } from "../../meter/meter";
import type { Prices } from "../../meter/prices";
import type { Layout } from "../../meter/weigh";
import type { Microseconds } from "../../model";
import { packageFile } from "../../paths";
import { seededRandom } from "../../random";
import { Pin, Pins } from "./pins";
import { PROMISE } from "./promise";
import { Watchdog } from "./standins/watchdog";
import { Timeline, toMicroseconds } from "./timeline";
import { SHORTEST_DELAY, Timers } from "./timers";

/** Espruino takes a function, or source code. */
export type Callback = ((...args: never[]) => unknown) | string;

/** Times are milliseconds, and by default the board is perfect. */
export interface EspruinoOptions {
  /** As a multiple of a Pico's. With none, code is not metered, and runs as it was written. */
  speed?: number;
  /** @internal */
  prices?: Prices;
  /** The memory of a metered board. @internal */
  layout?: Layout;
  /** Spent before each callback of a timer or a watch. */
  callbackCost?: number;
  /** The most that a timer fires after it should. */
  late?: number;
  /** The most that a timer fires before it should. */
  early?: number;
  /** An edge does not end a sleep, which lasts this long unless a timer is due. It comes at the worst moment. */
  edgeLatency?: number;
  seed?: number;
  /** The first reading of getTime, in seconds. */
  date?: number;
  /** The clock's resolution: 1000 / 32768 on nRF52. */
  clockStep?: number;
  /** How many edges the input queue holds. Default 170. */
  inputQueue?: number;
  /** The board restarts if one pass of the event loop takes longer than this. */
  watchdog?: number;
  /** What a reading of the clock costs in a loop that waits on it, while code takes no time. */
  spin?: number;
  /** Where `require` looks, in order. Default: the built modules. */
  modules?: string[];
  /** Gets each printed line. By default they are kept in `output`. */
  print?: (line: string) => void;
  /** Gets each uncaught error. By default they are kept in `errors`. Either way, Espruino carries on. */
  onError?: (error: unknown) => void;
  /** Called once the board has forgotten its timers, watches and modules. */
  onRestart?: (reason: string) => void;
  /** Called with each module that is loaded from source. */
  onLoad?: (name: string) => void;
  /** Memory has run out. If it is still full once the callback has been abandoned, nothing runs again. */
  onFull?: (isForGood: boolean) => void;
}

/** What JavaScript has and Espruino lacks. */
const MISSING =
  `Map Set WeakMap WeakSet WeakRef Symbol Proxy Reflect RangeError Intl BigInt64Array BigUint64Array
  WebAssembly Atomics SharedArrayBuffer Number.isInteger Number.isSafeInteger Number.isFinite Number.isNaN
  Number.MAX_SAFE_INTEGER Number.MIN_SAFE_INTEGER Number.EPSILON Math.trunc Math.imul Math.log2 Math.log10
  Math.hypot Math.fround Math.clz32 Object.freeze Object.seal Array.from Array.of Array.prototype.at
  Array.prototype.flat Array.prototype.flatMap`.split(/\s+/);

/** As `print` shows it. */
export function show(value: unknown): string {
  // Node quotes the meter's code for a call such as `handlers[name]()`.
  if (isNativeError(value)) return String(value).replace(/µ\d+\[µ.*?\]/, "[...]");
  return typeof value !== "object" || value instanceof Pin ? String(value) : inspect(value);
}

/** Readings of the clock in one callback before the script is taken to be waiting on it. */
const FREE_READS = 32;

/** In ms: what a queued event costs, if code takes no time, so that an endless chain of promises does not stop the clock. */
const EVENT_COST = 0.1;

const OUT_OF_MEMORY = "out of memory";

export class VirtualEspruino {
  /** The script's global object. */
  global!: Record<string, unknown>;
  /** Modules that `require` returns without a search. */
  readonly builtIn = new Map<string, unknown>();
  /** The modules that have been loaded from source. */
  readonly modules = new Map<string, { exports: unknown }>();
  readonly output: string[] = [];
  readonly errors: unknown[] = [];
  callbacks = 0;
  /** Callbacks that found the board asleep. */
  wakeups = 0;
  restarts = 0;
  /** Edges that found the input queue full. */
  overflows = 0;
  /** Time with nothing to do. */
  idle: Microseconds = 0;
  callbackCost: number;
  readonly watchdog = new Watchdog(this);
  /** Called before `require` gives up. */
  onMissingModule?: (name: string) => void;
  /** @internal */
  readonly pins: Pins;

  /** @internal */
  readonly meter?: Meter;
  /** @internal */
  readonly heap?: Heap;

  /** @internal */
  readonly timeline: Timeline = new Timeline(() => this.meter?.collect() ?? 0);
  /** Ends the part of the start-up that takes no time. */
  private startClock?: () => void;
  private readonly timers: Timers;
  private readonly ready: (() => void)[] = [];
  private readonly events: (() => void)[] = [];
  /** Whether the last pass ended with its events still being served. */
  private draining = false;
  /** getTime less the virtual time. */
  private clockOffset: Microseconds;
  /** When the event loop last read the clock. @internal */
  passTime: Microseconds = 0;
  private asleep = false;
  /** A callback is under way. */
  running = false;
  /** Why the board is restarting, until the callback that is under way has been abandoned. */
  fault?: string;
  private reads = 0;

  constructor(private readonly options: EspruinoOptions = {}) {
    const { late = 0, early = 0, seed = 1, date = 0, inputQueue = 170 } = options;
    this.callbackCost = options.callbackCost ?? 0;
    this.watchdog.timeout = options.watchdog ?? Infinity;
    this.clockOffset = Math.round(date * 1e6);
    const random = seededRandom(seed);
    this.timers = new Timers(this, () => toMicroseconds(random() * (late + early) - early));
    this.pins = new Pins(this, inputQueue);
    const settle = () => (this.running ? this.spend(0) : this.timeline.settle());
    if (options.speed) this.meter = new Meter(options.speed, settle, options.prices);
    if (this.meter && options.layout) {
      this.heap = new Heap(this.meter, options.layout, {
        now: () => this.timeline.now,
        modules: () => Array.from(this.modules.values(), ({ exports }) => exports),
        callbacks: () => [
          ...Array.from(this.timers.all.values(), ({ callback, args }) => [callback, ...args]),
          ...Array.from(this.pins.watches.values(), ({ callback, pin }) => [callback, pin.name, 0, 0]),
        ],
        onFull: () => (this.running ? this.halt(OUT_OF_MEMORY) : (this.forget(), options.onFull?.(true))),
      });
    }
    this.clearMemory();
  }

  /** Gives the script a new realm, as a boot does. */
  clearMemory(): void {
    // Where Node can, a plain global object: its variables are many times faster.
    this.global = vm.createContext(vm.constants?.DONT_CONTEXTIFY);
    this.meter?.attach(this.global);
    this.evaluate(`var global = this; ${MISSING.map((name) => `delete ${name};`).join("")}`);
    Object.assign(this.global, Object.fromEntries(this.pins.byName), this.functions());
    (this.evaluate(PROMISE, "espruino") as (queue: unknown) => void)(this.queue);
  }

  private functions() {
    const { timers, pins, options } = this;
    const print = (...values: unknown[]) =>
      (options.print ?? ((line) => this.output.push(line)))(values.map(show).join(" "));
    const setTimer = (repeats: boolean, [callback, ms, ...args]: unknown[]) => {
      this.startClock?.();
      return timers.set(repeats, callback, ms, args);
    };
    return {
      print,
      console: { log: print, debug: print, info: print, warn: print, error: print },
      require: (name: string) => this.require(name),
      getTime: () => {
        if (this.meter?.isInApplication) this.startClock?.();
        if (++this.reads > FREE_READS && options.spin && !this.meter?.isCharging) this.spend(options.spin);
        return this.toSeconds(this.timeline.now);
      },
      setTime: (seconds: number) => this.setClock(seconds),
      setTimeout: (...args: unknown[]) => setTimer(false, args),
      setInterval: (...args: unknown[]) => setTimer(true, args),
      clearTimeout: (...ids: unknown[]) => timers.clear("clearTimeout", ids),
      clearInterval: (...ids: unknown[]) => timers.clear("clearInterval", ids),
      changeInterval: (id: unknown, ms: unknown) => timers.change(id, ms),
      setWatch: (callback: unknown, pin: unknown, how: unknown) => pins.watch(callback, pin, how),
      clearWatch: (...ids: unknown[]) => pins.unwatch(ids),
      pinMode: (pin: unknown, mode?: string) => pins.find(pin).mode(mode),
      // An array of pins is a number, with its lowest bit last.
      digitalRead: (pin: unknown) => [pin].flat().reduce((bits: number, one) => bits * 2 + this.pin(one), 0),
      digitalWrite: (pin: unknown, value: number) => {
        if (!Array.isArray(pin)) return pins.find(pin).write(value);
        pin.forEach((one, index) => pins.find(one).write((value >> (pin.length - 1 - index)) & 1));
      },
    };
  }

  /** Runs the board's code at no cost in time. */
  unmetered<Result>(work: () => Result): Result {
    const speed = this.meter!.setSpeed(Infinity);
    try {
      return work();
    } finally {
      this.meter!.setSpeed(speed);
    }
  }

  /** Calls `start`. Time begins when it first matters: as a timer is set, or the application reads the clock. */
  boot(start: () => void): void {
    const speed = this.meter?.setSpeed(Infinity);
    this.startClock = () => ((this.startClock = undefined), this.meter?.setSpeed(speed!));
    this.call(start, [], 0);
    this.startClock?.();
  }

  /** Runs a program at the top level, on the meter. */
  load(code: string, filename: string): unknown {
    return this.evaluate(this.meter?.instrument(code, false, filename) ?? code, filename);
  }

  /** Runs the host's own code at the top level, and returns its value. Errors are thrown. */
  evaluate(code: string, filename = "script"): unknown {
    return vm.runInContext(code, this.global, { filename });
  }

  /** Throws an Error of the script's own realm. */
  fail(message: string): never {
    throw new (this.global.Error as ErrorConstructor)(message);
  }

  /** @internal */
  checkCallback(given: unknown): Callback {
    const isCallback = typeof given === "function" || typeof given === "string";
    return isCallback ? (given as Callback) : this.fail("Function or String not supplied!");
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as untyped as Node's own require
  require<Exports = any>(name: string): Exports {
    if (this.builtIn.has(name)) return this.builtIn.get(name) as Exports;
    if (!this.modules.has(name)) {
      const filename = findModule(this.options.modules ?? [packageFile("dist", "espruino")], name, "js");
      if (!filename) this.onMissingModule?.(name);
      if (!filename) this.fail(`Module ${name} not found`);
      this.define(name, readFileSync(filename, "utf8"), filename);
    }
    return this.modules.get(name)!.exports as Exports;
  }

  /** As Modules.addCached. A function is compiled again, so that it sees `exports`. */
  define(name: string, source: Callback, filename = name): void {
    const exports = this.evaluate("({})");
    const module = { exports };
    const text =
      typeof source === "string" ? source : `(${this.meter?.ask(source)[0]?.text ?? source}).call(this)`;
    const body = this.meter?.instrument(text, true, /^dstar(_|$)/.test(name) ? undefined : filename) ?? text;
    // Unlike in Node, `exports = x` replaces what the module exports.
    const code = `${body}\n;if (exports !== this) module.exports = exports;`;
    this.modules.set(name, module);
    const options = { filename, parsingContext: this.global };
    vm.compileFunction(code, ["exports", "module"], options).call(exports, exports, module);
    this.options.onLoad?.(name);
  }

  /** Milliseconds since the start, whatever the script's clock says. */
  now(): number {
    return this.timeline.now / 1000;
  }

  /** The same, exactly. */
  micros(): Microseconds {
    return this.timeline.now;
  }

  /** Keeps the processor busy. */
  spend(ms: number): void {
    if (!(ms >= 0)) throw new RangeError(`a time must be 0 ms or more, not ${ms}`);
    if (this.fault !== undefined) this.fail(this.fault);
    if (ms > 0) this.meter?.blocked(toMicroseconds(ms));
    this.timeline.advance(this.timeline.now + toMicroseconds(ms));
  }

  /** Holds up the event loop without upsetting the watchdog. */
  stall(ms: number): void {
    this.watchdog.pause(ms);
    this.spend(ms);
  }

  /** Calls `action` from the event loop, at no cost, as soon as it is free after `ms` since the start. */
  at(ms: number, action: () => void): void {
    this.interrupt(ms, () => this.ready.push(action));
  }

  /** The same, counted from now. */
  after(ms: number, action: () => void): void {
    this.at(this.now() + ms, action);
  }

  /** Calls the script once this pass's watches and timers have run, as promises and `emit` do. */
  readonly queue = (event: () => void): void => void this.events.push(event);

  /** Calls `action` at exactly `ms`, even in the middle of a callback. It must not call the script. */
  interrupt(ms: number, action: () => void): void {
    this.timeline.schedule(toMicroseconds(ms), action);
  }

  /** Calls the script's setTime, as the IDE does. A script may have replaced it. */
  setTime(seconds: number): void {
    (this.global.setTime as (seconds: number) => void)(seconds);
  }

  /** As the built-in setTime. Timers keep their delay, though they lose what this callback has spent so far. */
  setClock(seconds: number): void {
    this.clockOffset = Math.round(seconds * 1e6) - this.timeline.now;
    if (!this.running) return;
    this.timers.postpone(this.timeline.now - this.passTime);
    this.passTime = this.timeline.now;
  }

  /** As the ESP32's SNTP client, which sets the clock unknown to Espruino: timers keep their date. */
  sntp(seconds: number): void {
    const offset = Math.round(seconds * 1e6) - this.timeline.now;
    this.timers.postpone(this.clockOffset - offset);
    this.clockOffset = offset;
  }

  /** A pin's level, 0 or 1. Pins go by name ("BTN1", "D4"), by number, or as the script's own objects. */
  pin(pin: unknown): number {
    return Number(this.pins.find(pin).level);
  }

  setPin(pin: unknown, level: number | boolean): void {
    this.pins.drive(this.pins.find(pin), Boolean(level));
  }

  toggle(pin: unknown): void {
    this.setPin(pin, !this.pin(pin));
  }

  /** Away from the present level and back, at once. */
  pulse(pin: unknown): void {
    this.toggle(pin);
    this.toggle(pin);
  }

  /** A square wave of `hz` pulses a second, from now, for `ms`. */
  storm(pin: unknown, hz: number, ms: number): void {
    if (!(hz > 0 && hz <= 500_000)) throw new RangeError(`a storm has up to 500000 Hz, not ${hz}`);
    const start = this.now();
    const count = 2 * Math.ceil((hz * ms) / 1000);
    let edges = 0;
    const next = () =>
      edges < count && this.interrupt(start + (edges++ * 500) / hz, () => (this.toggle(pin), next()));
    next();
  }

  pendingTimers(): number {
    return this.timers.all.size;
  }

  pendingWatches(): number {
    return this.pins.watches.size;
  }

  /** Calls `callback` now, as the event loop would: it costs time, and an error is reported. */
  call(callback: Callback, args: unknown[] = [], cost = this.callbackCost): void {
    this.callbacks++;
    if (this.asleep) this.wakeups++;
    this.asleep = false;
    this.reads = 0;
    this.running = true;
    this.watchdog.arm();
    try {
      this.meter?.turn(this.timers.all.size);
      this.spend(cost);
      if (typeof callback === "string") this.load(callback, "callback");
      else callback(...(args as never[]));
      this.timeline.settle();
    } catch (error) {
      if (this.fault === undefined) (this.options.onError ?? ((error) => this.errors.push(error)))(error);
    } finally {
      this.running = false;
    }
    if (this.fault === OUT_OF_MEMORY) {
      this.fault = undefined;
      this.options.onFull?.(false);
      this.heap!.weigh();
    } else if (this.fault === undefined) this.heap?.watch();
    else this.restart(this.fault);
  }

  /** Restarts the board at once. A callback is abandoned, whatever it catches. */
  halt(reason: string): void {
    if (this.running) this.fail((this.fault ??= reason));
    this.restart(reason);
  }

  restart(reason: string): void {
    this.forget();
    this.options.onRestart?.(reason);
  }

  private forget(): void {
    this.restarts++;
    this.fault = undefined;
    this.watchdog.enable(this.options.watchdog ?? Infinity);
    this.timers.clear("", []);
    this.pins.reset();
    this.modules.clear();
    this.events.length = 0;
  }

  /** Runs the event loop for `ms`. The last pass may end later than that. */
  run(ms: number): void {
    if (!(ms >= 0 && ms < Infinity)) throw new RangeError(`a time must be 0 ms or more, not ${ms}`);
    const end = this.now() + ms;
    while (this.pass(end));
  }

  /** One pass of the event loop, after a sleep if there is nothing to do. False once `end` is reached. */
  pass(end: number): boolean {
    const { timeline, timers, pins } = this;
    const last = toMicroseconds(end);
    if (timeline.now > last) return false;
    if (this.draining) return this.drain(last);
    if (this.ready.length + this.events.length === 0 && this.edgeNoticedAt > timeline.now) {
      const due = Math.min(timers.next, pins.next, this.edgeNoticedAt, timeline.next);
      const next = Math.max(due, timeline.now);
      this.asleep ||= next - timeline.now > SHORTEST_DELAY;
      if (Math.min(next, last) === Infinity) return false;
      this.idle += Math.min(next, last) - timeline.now;
      timeline.advance(Math.min(next, last));
      if (next > last) return false;
    }
    this.passTime = timeline.now;
    if (this.watchdog.isAutomatic) this.watchdog.kick();
    // Actions that add actions are served at once, but cannot shut out the timers for good.
    for (let left = Math.max(this.ready.length, 1024); left > 0 && this.ready.length > 0; left--) {
      this.reads = 0;
      this.ready.shift()!();
      timeline.advance(timeline.now);
    }
    if (Math.min(timers.next, pins.next, this.edgeNoticedAt) <= timeline.now) pins.deliverQueued();
    this.passTime = timeline.now;
    pins.settle(this.passTime);
    timers.fireDue();
    return this.drain(last);
  }

  /** The sleep began just before the edge. */
  private get edgeNoticedAt(): Microseconds {
    const { edgeLatency } = this.options;
    return this.pins.queuedAt + (this.asleep && edgeLatency ? toMicroseconds(edgeLatency) - 1 : 0);
  }

  /** As jsiExecuteEvents: events that queue events shut out everything else until they stop. */
  private drain(last: Microseconds): true {
    for (let left = 1024; left > 0 && this.events.length > 0 && this.timeline.now <= last; left--) {
      this.call(this.events.shift()!, [], this.meter?.isCharging ? 0 : EVENT_COST);
      this.draining = true;
    }
    this.draining &&= this.events.length > 0;
    return true;
  }

  /** As getTime would give it. @internal */
  toSeconds(time: Microseconds): number {
    const step = (this.options.clockStep ?? 0) * 1000;
    const clock = time + this.clockOffset;
    return (step > 0 ? Math.floor(clock / step) * step : clock) / 1e6;
  }
}
