/** Follows jsiIdle in Espruino's jsinteractive.c, setWatch in jswrap_io.c, and the queue in jsdevices.c. */
import type { Microseconds } from "../../model";
import type { Callback, VirtualEspruino } from "./board";
import { toMicroseconds } from "./timeline";

export const numbered = (prefix: string, count: number, first = 1): string[] =>
  Array.from({ length: count }, (_, index) => prefix + (index + first));

/** The pins of all the supported boards together. A number means the D pin. Buttons and LEDs stand alone. */
const NAMES = [
  ...numbered("D", 48, 0),
  ...["A", "B", "C"].flatMap((port) => numbered(port, 16, 0)),
  ...numbered("BTN", 5),
  ...numbered("LED", 4),
];
const EDGES: Record<string, number | undefined> = { rising: 1, falling: -1, both: 0 };
const MODES = /^(auto|analog|input(_pullup|_pulldown)?|(af_)?output|(af_)?opendrain|opendrain_pullup)$/;
const BYTES_PER_EVENT = 6;
/** The edges of pulses that can wait at once. One more blocks until the first is due. */
const TIMER_TASKS = 16;

export class Pin {
  level = false;
  /** Whether anything but a pull resistor has set the level. */
  driven = false;
  /** What analogRead returns, from 0 to 1. By default it follows the level. */
  reading?: number;
  pinMode = "input";
  /** Whether the script has set the level. */
  isOutput = false;
  /** When the pulses that it has been given end. */
  private pulsesEnd: Microseconds = 0;
  private readonly edges: Microseconds[] = [];

  constructor(
    private readonly pins: Pins,
    readonly name: string,
  ) {}

  toString = () => this.name;
  toJSON = () => this.name;
  valueOf = () => NAMES.indexOf(this.name);
  read = () => this.level;
  write = (level: unknown) => {
    this.isOutput = true;
    if (this.level !== Boolean(level)) this.pins.onWrite?.(this, Boolean(level));
    this.pins.drive(this, Boolean(level));
  };
  set = () => this.write(true);
  reset = () => this.write(false);
  toggle = () => (this.write(!this.level), this.level);
  getMode = () => this.pinMode;
  mode = (mode = "input") => {
    if (!MODES.test(mode)) this.pins.board.fail("Unknown pin mode");
    this.pinMode = mode;
    if (!this.driven) this.level = mode.endsWith("pullup");
    this.pins.onMode?.(this);
  };
  analog = () => this.reading ?? Number(this.level);
  pwm = (share: number) => void (this.reading = Math.min(Math.max(share, 0), 1));
  /** Sets the level, and toggles it after each of `times`, in ms. It follows earlier pulses, and 0 waits for them. */
  pulse = (first: unknown, times: number | ArrayLike<number>) => {
    const { board } = this.pins;
    const { timeline } = board;
    if (typeof times !== "object" && !(times >= 0)) board.fail("Pulse Time is less than 0 or not a number");
    let level = Boolean(first);
    if (this.pulsesEnd <= timeline.now) this.write(level);
    this.pulsesEnd = Math.max(this.pulsesEnd, timeline.now);
    if (times === 0) return timeline.advance(this.pulsesEnd);
    for (const time of typeof times === "object" ? Array.from(times) : [times]) {
      const next = (level = !level);
      if (this.edges.length === TIMER_TASKS) timeline.advance(Math.max(this.edges.shift()!, timeline.now));
      this.edges.push((this.pulsesEnd += toMicroseconds(time)));
      timeline.schedule(this.pulsesEnd, () => this.isOutput && this.write(next));
    }
  };
}

interface Watch {
  pin: Pin;
  callback: Callback;
  /** A second pin, which is read at each edge. */
  data?: Pin;
  repeat: boolean;
  edge: number;
  debounce: Microseconds;
  /** The level that it last reported. */
  level: boolean;
  /** The last edge, while its debounce time runs. */
  settling?: Edge;
  lastTime?: number;
}

interface Edge {
  pin: Pin;
  level: boolean;
  data?: boolean;
  time: Microseconds;
}

export class Pins {
  readonly byName = new Map(NAMES.map((name) => [name, new Pin(this, name)]));
  /** Hears of each change that the script makes. */
  onWrite?: (pin: Pin, level: boolean) => void;
  /** Hears of each change of level, whoever drives it, before any watch does. */
  onEdge?: (pin: Pin, level: boolean) => void;
  /** The same, for a board that waits in deep sleep. */
  onLevel?: () => void;
  /** Hears of each edge that is lost. */
  onOverflow?: (pin: Pin) => void;
  /** While it is, no watch sees an edge. */
  isDeaf = false;
  /** Hears of each call of pinMode. */
  onMode?: (pin: Pin) => void;
  readonly watches = new Map<number, Watch>();
  private lastId = 0;
  private readonly queue: Edge[] = [];

  constructor(
    readonly board: VirtualEspruino,
    private readonly queueSize: number,
  ) {
    this.byName.set("BTN", this.find("BTN1")).set("LED", this.find("LED1"));
  }

  /** When the oldest edge in the queue came. */
  get queuedAt(): Microseconds {
    return this.queue[0]?.time ?? Infinity;
  }

  /** When the next debounce time ends. */
  get next(): Microseconds {
    let next = Infinity;
    for (const { settling, debounce } of this.watches.values()) {
      if (settling) next = Math.min(next, settling.time + debounce);
    }
    return next;
  }

  lookUp(pin: unknown): Pin | undefined {
    return pin instanceof Pin ? pin : this.byName.get(typeof pin === "number" ? NAMES[pin] : String(pin));
  }

  find(pin: unknown): Pin {
    return this.lookUp(pin) ?? this.board.fail(`Invalid pin ${String(pin)}`);
  }

  /** A watched pin queues both of its edges, whichever the watch wants. */
  drive(pin: Pin, level: boolean): void {
    pin.driven = true;
    if (pin.level === level) return;
    pin.level = level;
    this.onEdge?.(pin, level);
    this.onLevel?.();
    const watch = this.isDeaf ? undefined : [...this.watches.values()].find((one) => one.pin === pin);
    if (!watch) return;
    if (this.queue.length < this.queueSize) {
      this.queue.push({ pin, level, data: watch.data?.level, time: this.board.micros() });
    } else {
      this.board.overflows++;
      this.onOverflow?.(pin);
    }
  }

  /** As a restart does: outputs let go, and every pin is an input again. */
  reset(): void {
    this.watches.clear();
    this.queue.length = 0;
    for (const pin of this.byName.values()) {
      if (pin.isOutput) pin.reset();
      pin.driven &&= !pin.isOutput;
      [pin.isOutput, pin.pinMode] = [false, "input"];
    }
  }

  watch(given: unknown, name: unknown, how: unknown): number {
    const pin = this.find(name);
    const callback = this.board.checkCallback(given);
    const button = pin.name.startsWith("BTN");
    const options = (typeof how === "object" && how ? how : { repeat: how }) as Record<string, unknown>;
    const { repeat, data, edge = button ? 1 : 0, debounce = button ? 25 : 0 } = options;
    this.watches.set(++this.lastId, {
      pin,
      callback,
      data: this.lookUp(data),
      repeat: Boolean(repeat),
      edge:
        (typeof edge === "number" ? Math.sign(edge) : EDGES[String(edge)]) ??
        this.board.fail("'edge' in setWatch should be 1, -1, 0, 'rising', 'falling' or 'both'"),
      debounce: toMicroseconds(Math.max(Number(debounce) || 0, 0)),
      level: pin.level,
    });
    return this.lastId;
  }

  /** With no argument, clears every watch. */
  unwatch(ids: unknown[]): void {
    if (ids.length === 0) this.watches.clear();
    else if (ids[0] === undefined)
      this.board.fail("clearWatch(undefined) not allowed. Use clearWatch() instead");
    else if (!this.watches.delete(ids[0] as number)) this.board.fail(`Unknown Watch ${String(ids[0])}`);
  }

  /** One idle pass. Espruino limits it to the queue's length in bytes, so later edges are served too. */
  deliverQueued(): void {
    for (let left = this.queue.length * BYTES_PER_EVENT; left > 0 && this.queue.length > 0; left--) {
      const edge = this.queue.shift()!;
      for (const [id, watch] of [...this.watches]) {
        if (watch.pin !== edge.pin) continue;
        if (watch.debounce > 0) this.debounce(id, watch, edge);
        else this.report(id, watch, edge);
      }
    }
  }

  /**
   * Each edge starts the debounce time again. If the event loop was too busy to see that time end, only an
   * edge away from the reported level makes up for it: a whole press during one long callback is lost.
   */
  private debounce(id: number, watch: Watch, edge: Edge): void {
    const { settling } = watch;
    const differs = edge.level !== watch.level;
    if (settling && differs && edge.time > settling.time + watch.debounce) {
      watch.settling = undefined;
      this.report(id, watch, { ...edge, time: settling.time });
    } else if (settling || differs) watch.settling = edge;
  }

  /** Reports each level that has lasted for its debounce time, with the time of its last edge. */
  settle(now: Microseconds): void {
    for (const [id, watch] of this.watches) {
      const edge = watch.settling;
      if (!edge || edge.time + watch.debounce > now) continue;
      watch.settling = undefined;
      if (edge.level !== watch.level) this.report(id, watch, edge);
    }
  }

  private report(id: number, watch: Watch, { pin, level, data, time }: Edge): void {
    if (!this.watches.has(id)) return;
    const event = { state: level, lastTime: watch.lastTime, time: this.board.toSeconds(time), pin };
    watch.level = level;
    watch.lastTime = event.time;
    if (watch.edge === (level ? -1 : 1)) return;
    this.board.call(watch.callback, [watch.data ? { ...event, data } : event]);
    if (!watch.repeat) this.watches.delete(id);
  }
}
