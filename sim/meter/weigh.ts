/** Counts the blocks in which Espruino would hold a program's values, following jsvar.c. */
import { isAnyArrayBuffer, isDate } from "node:util/types";
import type { Meter, ScopeReader, Written } from "./meter";

export interface Layout {
  total: number;
  /** Bytes in a block: 13 on most boards, 14 on those that may have over 8,191, and 18 on a 64-bit host. */
  blockSize: number;
  /** Functions are copied to RAM, and do not stay in Storage. */
  holdsCode: boolean;
}

/** What is left of a character of minified source, once Espruino has turned it into tokens. */
const TOKENS = 0.84;
/** The characters that `flash` leaves in RAM in place of a module's `create`. */
const STUB = 70;

const isObject = (value: unknown): value is Record<string, unknown> => Object(value) === value;

export class Scales {
  private blocks = 0;
  private longest = 0;
  readonly seen = new Set<unknown>();
  private readonly pending: object[] = [];
  /** The characters that fit in a name's block, in a string's first, and in each further one. */
  private readonly room: { name: number; first: number; more: number };

  /** `firmware` has the built-in objects, with their own members. */
  constructor(
    private readonly meter: Meter,
    private readonly layout: Layout,
    private readonly firmware: Map<object, PropertyDescriptorMap>,
  ) {
    const { blockSize } = layout;
    this.room = { name: blockSize > 16 ? 8 : 4, first: blockSize - 5, more: blockSize - 4 };
  }

  /** The blocks of all that the program's variables lead to, and these values. A text that is `growing` may be one of them. */
  weigh(values: unknown[], growing = ""): number {
    for (const object of this.firmware.keys()) this.members(object, Object.keys(object));
    for (const reader of this.meter.roots) this.scope(reader);
    for (const value of values) this.value(value);
    // Lists are long, so the walk keeps its own stack.
    while (this.pending.length > 0) this.object(this.pending.pop()!);
    return this.blocks + Math.floor(Math.max(growing.length - this.longest, 0) / this.room.more);
  }

  private text(length: number, first = this.room.first): number {
    return 1 + Math.ceil(Math.max(length - first, 0) / this.room.more);
  }

  /** Anything long is a flat string, whose blocks are all data. */
  private bytes(length: number): number {
    const isFlat = length > this.room.first + this.room.more;
    return isFlat ? 1 + Math.ceil(length / this.layout.blockSize) : this.text(length);
  }

  private value(given: unknown): void {
    const value = isObject(given) ? this.meter.behind(given) : given;
    if (typeof value === "string") {
      this.blocks += this.text(value.length);
      this.longest = Math.max(this.longest, value.length);
    } else if (!isObject(value)) this.blocks += value === undefined ? 0 : 1;
    else if (!this.seen.has(value) && !this.firmware.has(value)) {
      this.seen.add(value);
      this.pending.push(value);
    }
  }

  /** A small integer is kept in its name's block, and so is an element's boolean. */
  private member(name: string | number, value: unknown): void {
    const isElement = typeof name === "number";
    this.blocks += isElement ? 1 : this.text(name.length, this.room.name);
    const isSmall = Number.isInteger(value) && Math.abs(value as number) < 2048;
    if (!isSmall && !(isElement && typeof value === "boolean")) this.value(value);
  }

  private members(object: object, keys: string[]): void {
    const own = this.firmware.get(object);
    for (const key of keys) {
      const { value, get } = Object.getOwnPropertyDescriptor(object, key)!;
      // The meter's variables are nowhere, and a stand-in's own members would be in the firmware.
      if (/^µ\d/.test(key)) continue;
      if (own?.[key] && (own[key].value === value || !isObject(value))) continue;
      if (!(value instanceof Function) || this.meter.behind(value) !== value)
        this.member(key, value ?? get ?? value);
    }
  }

  private scope(reader?: ScopeReader): void {
    while (reader && !this.seen.has(reader)) {
      this.seen.add(reader);
      this.blocks++;
      const [variables, outer] = reader();
      for (const [name, read] of Object.entries(variables)) {
        try {
          this.member(name, read());
        } catch {
          // Its `let` has not been reached.
        }
      }
      reader = outer;
    }
  }

  private code({ size, file, depth, isCreate }: Written): number {
    if (size === 0) return 0;
    if (!this.layout.holdsCode) return 2;
    return 1 + this.bytes(isCreate ? STUB : file === undefined && depth > 1 ? size * TOKENS : size);
  }

  private object(object: object): void {
    const { meter } = this;
    this.blocks++;
    if (Array.isArray(object)) return object.forEach((item, index) => this.member(index, item));
    if (ArrayBuffer.isView(object)) return this.value(object.buffer);
    if (isAnyArrayBuffer(object)) return void (this.blocks += this.bytes(object.byteLength));
    if (isDate(object)) return void (this.blocks += 4);
    // What a stand-in keeps on the host is not known.
    if (object instanceof Object) return;
    this.members(object, Object.keys(object));
    if (typeof object !== "function") {
      const prototype = Object.getPrototypeOf(object);
      if (prototype && Object.getPrototypeOf(prototype)) this.member("__proto__", prototype);
      // A class's methods are not among the keys.
      if (Object.hasOwn(object, "constructor")) {
        const hidden = (key: string) => !Object.prototype.propertyIsEnumerable.call(object, key);
        this.members(object, Object.getOwnPropertyNames(object).filter(hidden));
      }
      return;
    }
    // A function has a prototype only once that is used.
    const { prototype } = object;
    if (prototype && Object.getOwnPropertyNames(prototype).length > 1) this.member("prototype", prototype);
    const [target, ...given] = meter.bound.get(object) ?? [object];
    given.forEach((value) => value === undefined || this.member(0, value));
    const [written, scope] = meter.ask(target);
    if (!written) return;
    for (const name of written.names) this.blocks += this.text(name.length + 1, this.room.name);
    // A copy by `bind` shares the code. More than one scope takes a list.
    this.blocks +=
      (target === object ? this.code(written) : 1) + (written.depth > 1 ? 2 + written.depth : written.depth);
    this.scope(scope);
  }
}
