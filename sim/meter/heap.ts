/** Follows an Espruino's memory. Weighing it is slow, so that is done seldom, unless the memory is filling up. */
import type { Microseconds } from "../model";
import type { Memory } from "../report/facts";
import { growthOf, type Sample } from "./growth";
import type { Meter } from "./meter";
import { type Layout, Scales } from "./weigh";

export interface HeapHost {
  now(): Microseconds;
  modules(): unknown[];
  /** Each timer's and watch's function, with its arguments. */
  callbacks(): unknown[][];
  /** It need not return. */
  onFull(): void;
}

/** In blocks: the interpreter's own, a built-in class once used, a module's entry, and a timer's or a watch's record. */
const OWN = { interpreter: 22, class: 7, module: 2, callback: 7 };
/** Less than this over a run is not growth. */
const LEAST_GROWTH = 20;
/** While use stays level, the program may make and drop up to this many times the free blocks between weighings. */
const MOST_TRUST = 64;

export class Heap {
  private firmware = new Map<object, PropertyDescriptorMap>();
  private samples: Sample[] = [];
  private seen = new Set<unknown>();
  private free: number;
  private rest?: number;
  private peak = 0;
  private trust = 1;
  private callbacks = 0;
  private due = 0;

  constructor(
    private readonly meter: Meter,
    readonly layout: Layout,
    private readonly host: HeapHost,
  ) {
    this.free = layout.total;
    meter.onGrowth = (value) => {
      const bytes = (value as ArrayBuffer)?.byteLength ?? 0;
      const least = Array.isArray(value) ? value.length : bytes / layout.blockSize;
      const isLarge = least > this.free && !this.seen.has(value);
      if (isLarge || meter.blocks > this.trust * this.free) this.weigh(value);
    };
  }

  /** At each boot, before the application: all that `builtIn` leads to by then is in the firmware. */
  attach(builtIn: unknown[]): void {
    [this.firmware, this.samples, this.callbacks, this.due] = [new Map(), [], 0, 0];
    for (const value of builtIn) {
      const object = value as object;
      if (Object(value) !== value || this.firmware.has(object)) continue;
      // The host's own objects hold nothing of the program's, though its classes may.
      if (value instanceof Object && !(typeof value === "function" && value.prototype)) continue;
      const members: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(object);
      this.firmware.set(object, members);
      builtIn.push(...Object.values(members).map(({ value }) => value));
    }
  }

  /** The blocks in use. `extra` is a value that only a running function may hold. */
  weigh(extra?: unknown): number {
    const { meter, layout, host } = this;
    const [modules, callbacks] = [host.modules(), host.callbacks()];
    const scales = new Scales(meter, layout, this.firmware);
    const held = [...modules, ...callbacks.flat()];
    const records = modules.length * OWN.module + callbacks.length * OWN.callback;
    const values = typeof extra === "string" ? scales.weigh(held, extra) : scales.weigh([...held, extra]);
    const used = OWN.interpreter + meter.classes.size * OWN.class + records + values;
    this.trust = used > this.peak ? 1 : Math.min(2 * this.trust, MOST_TRUST);
    [this.free, this.seen, meter.blocks] = [layout.total - used, scales.seen, 0];
    this.peak = Math.max(this.peak, Math.min(used, layout.total));
    if (used > layout.total) host.onFull();
    return used;
  }

  /** After each callback. */
  watch(): void {
    if (++this.callbacks < this.due && this.meter.blocks <= this.trust * this.free) return;
    this.due = this.callbacks * 1.2;
    const used = this.weigh();
    this.samples.push({ at: this.host.now(), used });
    this.rest ??= Math.min(used, this.peak);
  }

  report(): Memory {
    const { samples, peak, rest = peak, layout } = this;
    const growth = growthOf(samples, LEAST_GROWTH, layout.total - (samples.at(-1)?.used ?? 0));
    return { unit: "blocks", rest, peak, limit: layout.total, growth };
  }
}
