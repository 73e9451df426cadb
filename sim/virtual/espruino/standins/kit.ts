/** What every stand-in is made with. */
import { isArrayBuffer } from "node:util/types";
import type { Surroundings } from "../../surroundings";
import type { VirtualEspruino } from "../board";
import type { Chip } from "./chips";

/** An object of the script's, which may hold anything. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- scripts are untyped
export type Loose = Record<string, any>;
export type Listener = (...args: unknown[]) => unknown;

export const nothing = (): void => {};

export const isRecord = (value: unknown): value is Loose => ({}).toString.call(value) === "[object Object]";

/** As jsvIterateCallback: strings, numbers, lists of them, `{data, count}` and `{callback}`, a character to a byte. */
export function bytesOf(data: unknown): string {
  if (typeof data === "string") return data;
  if (typeof data !== "object" || !data) return String.fromCharCode(Number(data) & 255);
  if (isArrayBuffer(data)) return Buffer.from(data).toString("latin1");
  if ("length" in data) return Array.from(data as unknown[], bytesOf).join("");
  const { data: part, count, callback } = data as Loose;
  return callback ? bytesOf(callback()) : count === undefined ? "" : bytesOf(part).repeat(count);
}

export const codesOf = (data: unknown): Buffer => Buffer.from(bytesOf(data), "latin1");

export class Kit {
  /** The console: what carries it, and the last line that was printed. And whether Bluetooth is connected. */
  readonly output = { lastLine: "", isConnected: false, transmit: nothing as (text: string) => void };
  private readonly objectPrototype: object;
  /** The board's restarts when these stand-ins were made. */
  private readonly restarts: number;

  constructor(
    readonly board: VirtualEspruino,
    readonly chip: Chip,
    readonly world: Surroundings,
    /** Stops the run, for want of that name. */
    readonly unavailable: (name: string) => never,
  ) {
    this.objectPrototype = board.evaluate("Object.prototype") as object;
    this.restarts = board.restarts;
  }

  /** After a restart, their callbacks are gone. */
  get isLive(): boolean {
    return this.board.restarts === this.restarts;
  }

  /** An object of the script's realm, which therefore has `on` and `emit`. */
  object = <Members extends object>(members: Members, prototype = this.objectPrototype): Members & Loose =>
    Object.assign(Object.create(prototype) as Loose, members);

  array = <Item>(items: Iterable<Item>): Item[] =>
    new (this.board.global.Array as ArrayConstructor)<Item>().concat([...items]);

  bytes = (data: unknown): Uint8Array =>
    (this.board.global.Uint8Array as Uint8ArrayConstructor).from(codesOf(data));

  /** Any member that `members` lacks names itself when it is called. */
  standIn = <Members extends object>(name: string, members: Members): Members & Loose =>
    new Proxy(this.object(members), {
      get: (target, key) =>
        key in target || typeof key !== "string" || !/^(?!then$|toJSON$)[a-z]/i.test(key)
          ? Reflect.get(target, key)
          : () => this.unavailable(`${name}.${key}`),
    });

  module = <Members extends object>(name: string, members: Members): Members & Loose => {
    const module = this.standIn(name, members);
    this.board.builtIn.set(name, module);
    return module;
  };

  /** Makes a global class, and returns its prototype. `make` gives an instance. */
  globalClass = (name: string, make: (...args: never[]) => object, statics: object = {}): Loose => {
    const prototype = this.object({});
    const constructor = function (...args: never[]) {
      return make(...args);
    };
    this.board.global[name] = Object.assign(constructor, statics, { prototype });
    return prototype;
  };

  /** As jsvReadConfigObject, which throws for any key but those in `known`. */
  options = (given: Loose | undefined, known: string): Loose => {
    const unknown = Object.keys(given ?? {}).find((key) => !known.split(" ").includes(key));
    return unknown ? this.board.fail(`Unknown option "${unknown}"`) : (given ?? {});
  };

  /** Calls back from the event loop, if the script gave a callback. */
  later = (callback: unknown, ...args: unknown[]): void => {
    if (typeof callback === "function" && this.isLive)
      this.board.queue(() => (callback as Listener)(...args));
  };

  emit = (target: Loose, event: string, ...args: unknown[]): void => {
    for (const listener of target[`#on${event}`] ?? []) this.later(() => listener.apply(target, args));
  };

  /** Something that receives data: through `data` events, or until there is a listener, through `read`. */
  stream = <Members extends object>(members: Members): [Members & Loose, (data: string) => void] => {
    let held = "";
    const read = (count = held.length): string => {
      const part = held.slice(0, count || held.length);
      held = held.slice(part.length);
      return part;
    };
    const push = (data: string): void => {
      held += data;
      if (held && stream["#ondata"]?.length > 0) this.emit(stream, "data", read());
    };
    const stream: Members & Loose = this.object({
      ...members,
      read,
      available: () => held.length,
      on: (event: string, listener: Listener) => {
        (this.objectPrototype as Loose).on.call(stream, event, listener);
        push("");
      },
      pipe(destination: Loose, options?: Loose) {
        stream.on("data", (data: string) => destination.write(data));
        if (options?.end !== false) stream.on("close", () => destination.end?.());
      },
    });
    return [stream, push];
  };
}
