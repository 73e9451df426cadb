/** Adds up what Espruino would spend on a program, as the code that instrument.ts writes calls it. */
import type { Microseconds } from "../model";
import type { CostlyLine } from "../report/facts";
import { Instrumenter } from "./instrument";
import { classOf, itemsIn, type NativePrice, PRICES, type Terms, type Work, WORK } from "./prices";
import { Scope } from "./scope";

/** What Espruino keeps of a function: `size` characters of its body, its parameters' names, and `depth` scopes. */
export interface Written {
  text: string;
  size: number;
  names: string[];
  depth: number;
  file?: string;
  isCreate: boolean;
}

/** A scope's variables, and the scope around it. */
export type ScopeReader = () => [variables: Record<string, () => unknown>, outer?: ScopeReader];

/** A place in the source that names a member or calls a function. It remembers what it last found. */
interface Site {
  key: string;
  text: string;
  visits: number;
  found: number;
  missed: number;
  callee?: unknown;
  native?: Native;
}

interface Native {
  name: string;
  price?: NativePrice;
  work?: Work;
}

/** Each of these counts as one line. */
const [SCHEDULER, EVENT_LOOP] = [0, 1];
/** So many lines of a step are reported. */
const COSTLIEST = 5;
/** A site looks again at where its key lies once in this many visits. */
const REVISIT = 64;
/** The clock hears of the time that has been spent at least this often. */
const MOST_OWED: Microseconds = 5000;

const sourceOf = (callee: unknown): string => Function.prototype.toString.call(callee);
const ownMember = (owner: unknown, key: string): unknown =>
  Object.getOwnPropertyDescriptor(owner ?? {}, key)?.value;

export class Meter {
  readonly terms: Terms;
  readonly globals = new Scope();
  readonly functions: Written[] = [];
  /** Each script's top-level variables. */
  readonly roots: ScopeReader[] = [];
  /** What each result of `bind` holds. */
  readonly bound = new WeakMap<object, unknown[]>();
  /** The natives that the application has called, and that have no price. */
  readonly unpriced = new Set<string>();
  /** The built-in classes whose natives have been called. */
  readonly classes = new Set<string>();
  /** By task: the lines that cost most in its longest step. */
  readonly lines: Record<string, CostlyLine[]> = Object.create(null);
  /** While this is set, a function does not run, but answers with its number and its scope. */
  asks = false;
  /** At least as many blocks as the application has made, since whoever counts them last cleared this. */
  blocks = 0;
  /** Hears of a value that may have grown. */
  onGrowth?: (value: unknown) => void;
  /** What the board would hold in place of a probe's wrapper. */
  behind = (value: object): unknown => value;
  /** A Pico's time, for all the code that has run. */
  total = 0;

  private readonly longest = new Map<string, Microseconds>();
  private readonly sites: Site[] = [];
  private readonly names = new Map<unknown, string>();
  private readonly programs = new Map<string, string>();
  private global: Record<string, unknown> = {};
  /** The program's own `Object`, which finds the methods that it has given to strings and numbers. */
  private box = Object;
  private readonly places: CostlyLine[] = [SCHEDULER, EVENT_LOOP].map(() => ({ file: "", line: 0, time: 0 }));
  private readonly lineNumbers = new Map<string, number>();
  private readonly touched: CostlyLine[] = [];
  private line = this.places[SCHEDULER];
  /** How much of the total the lines, and the clock, have had. */
  private booked = 0;
  private paid = 0;

  /** `settle` must `collect`. At a speed of Infinity, code takes no time. */
  constructor(
    private speed: number,
    readonly settle: () => void,
    private readonly prices = PRICES,
  ) {
    this.terms = prices.terms;
    // Espruino's own variables come first.
    for (const name of ["\xff", "\xffscript"]) this.globals.declare(name);
  }

  /** At each boot. */
  attach(global: Record<string, unknown>): void {
    this.global = Object.defineProperty(global, "µ", { value: this });
    this.box = global.Object as typeof Object;
    const textOf = (callee: unknown) => this.ask(callee)[0]?.text ?? sourceOf(callee);
    (global.Function as typeof Function).prototype.toString = function () {
      return textOf(this);
    };
    this.roots.length = 0;
    this.names.clear();
  }

  /** The scheduler has no `file`. Code that cannot be parsed is left for Node to refuse. */
  instrument(text: string, isModule: boolean, file?: string): string {
    // Before the first program can replace any.
    for (const name of this.names.size > 0 ? [] : Object.keys(this.prices.natives))
      this.names.set(name.split(".").reduce(ownMember, this.global), name);
    const key = `${isModule} ${file} ${text}`;
    try {
      if (!this.programs.has(key))
        this.programs.set(key, new Instrumenter(this, text, file).program(isModule));
      return this.programs.get(key)!;
    } catch (error) {
      if (error instanceof SyntaxError) return text;
      throw error;
    }
  }

  /** What was written for a function of a metered program, and the scope that it holds. */
  ask(callee: unknown): [Written?, ScopeReader?] {
    if (!/^[^{]*\{if\(µ\.asks/.test(sourceOf(callee))) return [];
    this.asks = true;
    const [id, scope] = (callee as () => [number, ScopeReader?])();
    this.asks = false;
    return [this.functions[id], scope];
  }

  /** The board's time that has been spent since the last call. */
  collect(): Microseconds {
    const owed = Math.floor((this.total - this.paid) / this.speed);
    if (owed <= 0 && this.speed < Infinity) return 0;
    this.paid = this.speed < Infinity ? this.paid + owed * this.speed : this.total;
    return owed;
  }

  /** Returns the speed until now. */
  setSpeed(speed: number): number {
    this.settle();
    this.book();
    const before = this.speed;
    this.speed = speed;
    return before;
  }

  get isCharging(): boolean {
    return this.speed < Infinity;
  }

  get isInApplication(): boolean {
    return this.line.line > 0;
  }

  /** The event loop's own work for a callback, which grows with the timers that are set. */
  turn(timers: number): void {
    this.run(this.terms.callback + timers * this.terms.idle, EVENT_LOOP);
  }

  /** The board's time in the scheduler's code. */
  get scheduler(): Microseconds {
    this.book();
    return Math.round(this.places[SCHEDULER].time);
  }

  /** Puts time for which a native blocks down to the line that called it. */
  blocked(time: Microseconds): void {
    if (this.isInApplication) this.book(time);
  }

  beginStep(): void {
    this.book();
    while (this.touched.length > 0) this.touched.pop()!.time = 0;
  }

  /** Keeps the costliest lines, if this is the task's longest step so far. */
  endStep(task: string): void {
    this.enter(EVENT_LOOP);
    const time = this.touched.reduce((sum, line) => sum + line.time, 0);
    if (time <= (this.longest.get(task) ?? 0)) return;
    this.longest.set(task, time);
    const costliest = this.touched.toSorted((a, b) => b.time - a.time).slice(0, COSTLIEST);
    this.lines[task] = costliest.map((line) => ({ ...line, time: Math.round(line.time) }));
  }

  private book(extra = 0): void {
    const { line } = this;
    const time = (this.total - this.booked) / this.speed + extra;
    if (line.time === 0 && time !== 0 && line.line > 0) this.touched.push(line);
    line.time += time;
    this.booked = this.total;
  }

  // For the instrumenter.

  lineAt(file: string | undefined, line: number): number {
    if (file === undefined) return SCHEDULER;
    const key = `${line} ${file}`;
    if (!this.lineNumbers.has(key)) this.lineNumbers.set(key, this.places.push({ file, line, time: 0 }) - 1);
    return this.lineNumbers.get(key)!;
  }

  siteFor(key: string, text = ""): number {
    return this.sites.push({ key, text, visits: 0, found: 0, missed: 0, callee: this }) - 1;
  }

  /** Whether Espruino looks for it among its natives each time. A class becomes a variable when first used. */
  isBuiltIn(name: string): boolean {
    const isClass = /^(E$|JSON|[A-Z].*[a-z]|console|process)/.test(name);
    return name === "arguments" || (name in this.global && !isClass);
  }

  // For the instrumented code.

  run(cost: number, line: number): void {
    if (this.places[line] !== this.line) this.enter(line);
    if ((this.total += cost) - this.paid > MOST_OWED) this.settle();
  }

  private enter(line: number): void {
    this.book();
    this.line = this.places[line];
  }

  made(blocks: number, value?: unknown): void {
    if (!this.isInApplication) return;
    this.blocks += blocks;
    if (value !== undefined) this.onGrowth?.(value);
  }

  member<Value>(id: number, object: Value): Value {
    const site = this.sites[id];
    const { terms } = this;
    if (typeof object === "string")
      this.total += terms.stringLength + object.length * terms.walk + this.classSearch;
    else if (Array.isArray(object))
      this.total += terms.arrayLength + object.length * terms.pass + this.classSearch;
    else if (ArrayBuffer.isView(object)) this.total += terms.typedLength + this.classSearch;
    else if (object != null) {
      if (site.visits++ % REVISIT === 0) site.found = site.missed = 0;
      if (Object.hasOwn(object, site.key))
        this.total += site.found ||= this.search(object, site.key, terms.hop);
      else {
        this.total += site.missed ||= this.search(object, site.key, terms.hop);
        this.made(1);
      }
    }
    return object;
  }

  /** A built-in method is looked for in its class, and then in Object, each found among the global variables. */
  private get classSearch(): number {
    return 2 * this.globals.variables.size * this.terms.hop;
  }

  /** An object is a linked list of its members. */
  private search(object: object, key: string, each: number): number {
    const { terms } = this;
    let cost = terms.member;
    for (const name in object) {
      cost += each;
      if (name === key) return Object.hasOwn(object, key) ? cost : cost + terms.inherited;
    }
    if (key in Object(object)) return cost + (Object.hasOwn(object, key) ? terms.constant : terms.inherited);
    return cost + terms.miss + this.classSearch / 2;
  }

  index<Key>(list: unknown, key: Key): Key {
    const { terms } = this;
    if (typeof list === "string")
      this.total += terms.character + (list.length + (Number(key) || 0)) * terms.walk;
    else if (ArrayBuffer.isView(list)) this.total += terms.typed;
    else if (Array.isArray(list) && typeof key === "number") {
      // An array is a linked list too, searched from the nearer end.
      const last = list.length - 1;
      const steps = key >= last ? 0 : key > last / 2 ? last - key : key;
      this.total += terms.element + steps * terms.step + (key > last ? terms.append + last * terms.pass : 0);
      if (key > last) this.made(2, list);
    } else if (list != null && typeof key !== "object") {
      this.total += terms.element + this.search(list, String(key), terms.compare);
      if (!(String(key) in Object(list))) this.made(3, list);
    }
    return key;
  }

  /** An integer is kept in its name's block, so reading one makes a block for it. */
  read<Value>(value: Value): Value {
    if (Number.isInteger(value)) this.total += this.terms.unpack;
    return value;
  }

  /** An operand of `+`. A number's cost is paid only if it becomes text. */
  piece<Value>(value: Value): Value {
    if (typeof value === "string") this.total += value.length * this.terms.copy;
    else if (typeof value === "number") this.number = value;
    return value;
  }

  private number = NaN;

  sum<Value>(value: Value): Value {
    if (typeof value === "string") {
      const { terms, number } = this;
      this.total += terms.join;
      if (!Number.isNaN(number)) this.total += Number.isInteger(number) ? terms.integer : terms.fraction;
      this.made(1 + value.length / 8, value);
    }
    this.number = NaN;
    return value;
  }

  appended<Value>(value: Value): Value {
    if (typeof value === "string") this.total += value.length * this.terms.extend - this.terms.join;
    return this.sum(value);
  }

  isProbe = (callee: unknown): boolean => callee instanceof Function;

  method(id: number, receiver: unknown): Native | undefined {
    if (receiver == null) return undefined;
    const site = this.sites[id];
    const native = this.callee(id, this.box(receiver)[site.key], receiver);
    if (!native?.price) this.member(id, receiver);
    else this.total += this.classSearch + (Array.isArray(receiver) ? receiver.length * this.terms.pass : 0);
    return native;
  }

  callee(id: number, callee: unknown, receiver?: unknown): Native | undefined {
    const site = this.sites[id];
    if (callee !== site.callee) {
      // Node's own message would quote the rewritten code.
      if (typeof callee !== "function") {
        throw new (this.global.TypeError as ErrorConstructor)(`${site.text} is not a function`);
      }
      site.callee = callee;
      site.native = this.nativeOf(callee, classOf(receiver) + site.key, site.text);
    }
    // It may look at a pin.
    if (site.native) this.settle();
    return site.native;
  }

  /** A global function is known whatever a program calls it, and a method by its class. */
  private nativeOf(callee: object, method: string, text: string): Native | undefined {
    const isScript = this.bound.has(callee) || sourceOf(callee).includes("µ.asks");
    if (isScript || this.behind(callee) !== callee) return undefined;
    const name = this.names.get(callee) ?? method;
    if (/^[A-Z]|\./.test(name)) this.classes.add(name.split(".")[0]);
    const price = Object.hasOwn(this.prices.natives, name) ? this.prices.natives[name] : undefined;
    return { name: price || name.includes(".") ? name : text, price, work: WORK.get(name) };
  }

  called(result: unknown, line: number, native?: Native, receiver?: unknown, ...values: unknown[]): unknown {
    if (this.places[line] !== this.line) this.enter(line);
    if (!native) return result;
    const { name, price, work } = native;
    const given = itemsIn(values[0]) + itemsIn(values[1]) + itemsIn(values[2]);
    const made = result === receiver ? 0 : itemsIn(result);
    if (price) {
      this.total += price[0] + price[1] * itemsIn(receiver) + price[2] * given + price[3] * made;
      if (work) this.total += price[4] * work(receiver, result, ...values) || 0;
    } else if (line !== SCHEDULER && this.isCharging) {
      this.total += this.terms.unpriced;
      this.unpriced.add(name);
    }
    if (name === "Function.bind") this.bound.set(result as object, [receiver, ...values]);
    this.made(8 + 2 * made, made > 0 ? result : receiver);
    return result;
  }
}
