/** A JavaScript application on a virtual Espruino. */
import vm from "node:vm";
import type { Scheduler } from "../../../firmware/api";
import { speedOf } from "../../board-model";
import { InputError } from "../../errors";
import { findModule, simulatedFolders } from "../../local-modules";
import { packageFile } from "../../paths";
import { Source } from "../../workload/source";
import { formatNumber, printable, quote } from "../../workload/wording";
import type { Collector } from "../collector";
import type { Plan, Program, TaskStats } from "../plan";
import type { Probe } from "../probe/probe";
import type { NetworkEvent, Received, Scene, SensorEvent } from "../scene";
import { readScript } from "../script";
import { Surroundings } from "../surroundings";
import type { Sent } from "../traffic";
import { show, VirtualEspruino } from "./board";
import { createProbe } from "./host";
import { addLibrary } from "./library";
import { addPeripherals } from "./peripherals";
import { playPin } from "./play-pins";
import { ANY_CHIP, CHIPS, layoutOf } from "./standins/chips";
import { cureFor, describeMissing } from "./standins/inert";
import type { Loose } from "./standins/kit";
import { Power, type Report } from "./standins/power";
import { createStorage, type Flash, programSize } from "./storage";

/** In real milliseconds: how long a batch of callbacks lasts, and how long it may before it is endless. */
const BATCH = 100;
const PATIENCE = 5000;
/** From one callback. */
const MOST_LINES = 10_000;
const ENDLESS = "it never returned to the event loop: look for an endless loop";

/** Only a script's timeout can stop a loop that never ends. */
const timed = new vm.Script("work()");

const checked = (scene: Scene): Scene => readScript(scene, "test");

export class EspruinoApplication {
  /** For pins, the clock, and the application's global variables. */
  readonly board: VirtualEspruino;
  /** The board's Storage. */
  readonly files: Map<string, string>;
  /** What the application has printed, line by line. */
  readonly output: string[];
  private readonly probe: Probe;
  private readonly source: Source;
  private readonly world: Surroundings;
  private readonly power: Power;
  private readonly timer = vm.createContext({});
  private failure?: InputError;
  private isFull = false;
  /** Lines wait here until the batch ends, because a timeout in the middle of a write would break the stream. */
  private readonly printed: string[] = [];
  private printing = { callback: 0, lines: 0 };

  /** @internal */
  constructor(
    { file, code }: Program,
    plan: Plan,
    private readonly collector: Collector,
    private readonly until = Infinity,
  ) {
    this.source = new Source(file);
    this.output = collector.output;
    this.files = new Map(
      Object.entries(plan.files).map(([name, text]) => [name, Buffer.from(text).toString("latin1")]),
    );
    const folders = simulatedFolders(file);
    const chip = CHIPS.get(plan.board.name) ?? ANY_CHIP;
    const layout = layoutOf(chip, plan.board.memory);
    const report: Report = (kind, detail) => collector.incident(kind, board.micros(), detail);
    const board: VirtualEspruino = (this.board = new VirtualEspruino({
      speed: speedOf(plan.board) / plan.slowdown,
      layout: { ...layout, blockSize: plan.board.blockSize ?? layout.blockSize },
      late: plan.late,
      edgeLatency: plan.board.edgeLatency,
      seed: plan.seed,
      spin: 0.1,
      modules: [packageFile("dist", "espruino"), ...folders],
      print: (line) => this.print(line),
      onError: (error) => this.uncaught(error),
      onRestart: (reason) => (this.probe.restarted(), this.power.restarted(reason)),
      onLoad: (name) => name === "dstar" && this.probe.attach(board.require(name)),
      onFull: (isForGood) => {
        if (isForGood) this.probe.restarted();
        if (!this.isFull) report("memory", "");
        this.isFull = true;
      },
    }));
    const unavailable = (name: string): never =>
      board.fail(this.fail(describeMissing(name), new Error()).message);
    const world = (this.world = new Surroundings(board, plan, collector.traffic));
    const program = programSize(board, { file, code });
    const flash: Flash = { chip, trash: 0, program, onFull: (detail) => report("storage", detail) };
    const power = (this.power = new Power(board, chip, report, () => {
      if (board.now() >= until) return;
      board.clearMemory();
      world.restart();
      board.call(boot, [], 0);
    }));
    board.pins.onOverflow = (pin) => report("edges", `on ${pin}`);
    board.pins.onWrite = (pin, level) => collector.wrote(board.micros(), pin.name, Number(level));
    this.probe = createProbe(board, plan, collector, file);

    for (const event of plan.pins) playPin(board, event, this.source, until);
    if (until < Infinity) board.interrupt(until, () => (power.close(), this.probe.close()));
    const boot = () => {
      addLibrary(board, plan.seed + board.restarts);
      const Storage = createStorage(board, this.files, flash);
      addPeripherals(board, unavailable, { Storage }, { chip, world, power, inert: plan.inert });
      // A user's file takes the place of our stand-in.
      for (const name of board.builtIn.keys())
        if (findModule(folders, name, "js")) board.builtIn.delete(name);
      if (plan.setup) board.evaluate(plan.setup.code, plan.setup.file);
      board.heap!.attach([board.global, ...board.builtIn.values()]);
      board.load(code, file);
      board.evaluate('E.emit("init"); if (typeof onInit === "function") onInit();');
    };
    // Booting is free, so that the application starts at time 0.
    this.guard(() => board.boot(boot));
  }

  /** The first scheduler that the application made. A test's calls of it take no time. */
  get scheduler(): Scheduler {
    const { scheduler } = this.probe;
    if (!scheduler) throw this.source.error("it has made no scheduler");
    const free = (member: unknown) =>
      typeof member === "function" ? (...args: []) => this.board.unmetered(() => member(...args)) : member;
    return new Proxy(scheduler, { get: (target, key) => free(Reflect.get(target, key)) });
  }

  /** Runs for `ms` of the board's time. Throws an InputError if the application fails. */
  run(ms: number): void {
    if (!(ms >= 0 && ms < Infinity)) throw new RangeError(`a time must be 0 ms or more, not ${ms}`);
    const end = this.board.now() + ms;
    this.repeat(() => this.board.pass(end));
  }

  /** What the application has sent so far. */
  get sent(): Sent[] {
    return this.collector.traffic.finish().sent;
  }

  /** Changes what a sensor reads, from now on. */
  sense(event: SensorEvent): void {
    this.world.sense(checked({ sensors: [event] }).sensors![0]);
  }

  /** Changes the network, from now on. */
  network(event: NetworkEvent): void {
    this.world.network.change(checked({ network: [event] }).network![0]);
  }

  /** Sends the application a message, which it gets when it next runs. */
  receive(message: Received): void {
    const [valid] = checked({ received: [message] }).received!;
    this.board.after(0, () => this.world.receive(valid));
  }

  /** For the task of that name, or for all. */
  stats(name?: string): TaskStats {
    const stats = this.probe.stats(name);
    if (stats) return stats;
    const lack = name === undefined ? "has made no scheduler" : `has no task called ${quote(name)}`;
    throw this.source.error(`it ${lack}`);
  }

  /**
   * Runs to the end, and on until every job has ended.
   * @internal
   */
  finish(): void {
    const { board, probe, collector } = this;
    this.repeat(() => board.pass(this.until));
    this.repeat(() => probe.ledger.lingering.size > 0 && board.pass(Infinity));
    this.repeat(() => probe.isBusy() && (this.isStuck() || board.pass(Infinity)));
    probe.report();
    const { scheduler, unpriced, lines } = board.meter!;
    const elapsed = board.micros();
    const times = { elapsed, busy: elapsed - board.idle, scheduler, asleep: this.power.asleep };
    collector.measured({ ...times, unpriced: [...unpriced], lines, memory: board.heap!.report() });
    for (const sensor of this.world.unread()) collector.slipped("unread", 0, sensor, "");
    for (const [name, bytes] of this.files) collector.stored(name, Buffer.from(bytes, "latin1").toString());
  }

  /** A live job keeps the scheduler's timer set, and ends within 24 hours. */
  private isStuck(): boolean {
    if (this.board.pendingTimers() > 0 && this.board.now() < this.until + 2 * 86_400_000) return false;
    throw this.fail(
      "its jobs stopped running: a clearTimeout() that was saved before create clears the scheduler's timer too",
    );
  }

  private print(line: string): void {
    const callback = this.board.callbacks;
    if (this.printing.callback !== callback) this.printing = { callback, lines: 0 };
    if (++this.printing.lines > MOST_LINES) this.board.fail(this.fail(ENDLESS, new Error()).message);
    this.printed.push(line);
  }

  private uncaught(error: unknown): void {
    const handlers = (this.board.global.process as Loose)["#onuncaughtException"];
    try {
      if (!handlers) throw error;
      for (const handler of handlers) handler(error);
    } catch (unhandled) {
      const name = /^ReferenceError: (\S+) is not defined/.exec(show(unhandled))?.[1];
      const hint = name ? `; it has no stand-in: ${cureFor(name)}` : "";
      this.fail(`uncaught ${show(unhandled)}${hint}`, unhandled);
    }
  }

  /** Keeps the first failure, since the application may catch whatever is thrown at it. */
  private fail(cause: string, error?: unknown): InputError {
    const stack = String((error as Error | undefined)?.stack);
    const line = parseInt(stack.split(`${this.source.file}:`)[1]) || undefined;
    const text = `at ${formatNumber(this.board.now())} ms, ${printable(cause)}`;
    return (this.failure ??= this.source.error(text, line));
  }

  private repeat(step: () => boolean): void {
    for (let more = true; more;) {
      this.guard(() => {
        const stop = performance.now() + BATCH;
        do more = step();
        while (more && !this.failure && !this.collector.problem && performance.now() < stop);
      });
    }
  }

  private guard(work: () => void): void {
    this.timer.work = work;
    try {
      if (!this.failure) timed.runInContext(this.timer, { timeout: PATIENCE, displayErrors: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException)?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      this.fail(ENDLESS);
    }
    for (const line of this.printed.splice(0)) this.collector.printed(line);
    if (this.collector.problem) this.fail(this.collector.problem);
    if (this.failure) throw this.failure;
  }
}
