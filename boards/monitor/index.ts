/** Watches a running application through its board's console, without stopping or restarting it. */
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { RunError } from "../../sim/errors";
import { languageOf, type Language } from "../modules";
import { nodemcu } from "../serial/nodemcu";
import { diagnose } from "../serial/noise";
import { Unplugged, type Port } from "../serial/port";
import { DEFAULT_PATIENCE, openPort, type Target } from "../serial/session";
import { toFigures, type Reading, type TaskFigures } from "./figures";
import { OutputFilter } from "./output";
import { answerTo, parseAnswer, READERS, type Answer } from "./reader";

const STATES = {
  running: "Reading the scheduler",
  none: "No application has made a scheduler yet",
  restarted: "The board restarted, and its counts with it",
  silent: "The board does not answer",
  unplugged: "The port has gone. Waiting for it",
};
type State = keyof typeof STATES;

export type MonitorEvent =
  | { type: "output"; text: string }
  | { type: "status"; state: State; message: string }
  | { type: "tasks"; tasks: TaskFigures[] };

export interface MonitorOptions {
  /** Milliseconds between refreshes. */
  interval: number;
  /** Ends the watch. */
  signal: AbortSignal;
  onEvent(event: MonitorEvent): void;
}

/** In milliseconds. Each silence adds as much again, so that a stalled board's input buffer is slow to fill. */
const ANSWER_TIME = 1000;
const MOST_SILENCES = 4;
const GLANCE = 250;
/** For the jobs that one request held up, before the next. */
const BETWEEN_TASKS = 100;

class Monitor {
  private readonly language: Language;
  /** At random, so that the application cannot print it by chance. */
  private readonly tag = `~d${randomInt(100_000, 1_000_000)}:`;
  private requests = 0;
  private silences = 0;
  private isInstalled = false;
  private state?: State;
  private readings: Reading[] = [];
  private earlierReadings: Reading[] = [];
  private port!: Port;
  private filter!: OutputFilter;

  constructor(
    private readonly target: Target,
    private readonly options: MonitorOptions,
  ) {
    this.language = languageOf(target.profile);
  }

  async run(): Promise<void> {
    const { target, options } = this;
    for (let port: Port | undefined = await openPort(target); port; port = await this.reopen()) {
      try {
        return await this.watch(port);
      } catch (error) {
        if (!(error instanceof Unplugged)) throw error;
        if (!options.signal.aborted) this.report("unplugged");
      } finally {
        await port.close();
      }
    }
  }

  private async rest(ms: number): Promise<void> {
    await sleep(ms, undefined, { signal: this.options.signal }).catch(() => {});
  }

  private async reopen(): Promise<Port | undefined> {
    while (!this.options.signal.aborted) {
      await this.rest(GLANCE);
      const port = await openPort(this.target).catch(() => undefined);
      if (port) return port;
    }
    return undefined;
  }

  private async watch(port: Port): Promise<void> {
    const { language, target, options } = this;
    const answer = new RegExp(`${this.tag}\\d+[ \\t].*$`);
    this.port = port;
    this.filter = new OutputFilter(language, answer, (text) => options.onEvent({ type: "output", text }));
    port.onData = (text) => this.filter.heard(text);
    const limit = Date.now() + (target.patience ?? DEFAULT_PATIENCE);
    while (!options.signal.aborted) {
      const isWhole = await this.refresh();
      if (!this.state && this.silences > 0 && (Date.now() > limit || options.signal.aborted)) {
        throw new RunError(`${port.path} ${diagnose(port, target.profile)}`);
      }
      await this.rest(isWhole ? options.interval : Math.min(options.interval, GLANCE));
    }
    // Once more, so that nothing since the last refresh is missed. Rates need more than that short time.
    this.readings = this.earlierReadings;
    if (this.state === "running") await this.refresh();
    port.onData = undefined;
    if (!this.isInstalled) return;
    const { uninstall } = READERS[language];
    port.send(uninstall);
    await port.pause(50 + port.timeFor(uninstall.length));
  }

  private report(state: State): void {
    if (state !== this.state) this.options.onEvent({ type: "status", state, message: STATES[state] });
    this.state = state;
  }

  private type(line: string): void {
    this.filter.typed(line);
    this.port.send(line);
  }

  private async install(): Promise<void> {
    const { port, language } = this;
    if (this.isInstalled) this.report("restarted");
    this.isInstalled = false;
    this.readings = this.earlierReadings = [];
    for (const line of READERS[language].install) {
      port.forget();
      this.type(line);
      // NodeMCU's input buffer holds one line, so wait for its prompt.
      if (language === "lua") await port.expect(/\n>+ /, ANSWER_TIME + port.timeFor(2 * line.length));
      else await port.pause(50 + port.timeFor(line.length));
    }
  }

  /** The board's answer about one task, or undefined if it must be asked again. */
  private async ask(index: number, mayInstall = true): Promise<Answer | undefined> {
    const { port, language, options } = this;
    const tag = this.tag + (++this.requests % 1000);
    if (this.state) port.forget();
    this.type(READERS[language].request(tag, index));
    const pattern = new RegExp(`${answerTo(tag)}\\r?\\n`);
    const end = Date.now() + ANSWER_TIME * Math.min(1 + this.silences, MOST_SILENCES) + port.timeFor(300);
    let match: RegExpExecArray | null;
    do match = await port.expect(pattern, GLANCE);
    while (!match && Date.now() < end && !options.signal.aborted);

    if (!match) {
      if (options.signal.aborted || ++this.silences < 2) return undefined;
      if (this.state) this.report("silent");
      // A lost byte may have left a statement open.
      if (language === "lua") this.type(nodemcu.clear);
      return this.distrustReader();
    }
    this.silences = 0;
    if (match[1] === undefined) {
      if (!mayInstall || options.signal.aborted) return undefined;
      await this.install();
      return this.ask(index, false);
    }
    this.isInstalled = true;
    return parseAnswer(match[1], match[2], language) ?? this.distrustReader();
  }

  /** A reader that has never given figures may have lost a byte on its way in, so it is typed again. */
  private distrustReader(): undefined {
    if (this.readings.length > 0) return;
    this.type(READERS[this.language].uninstall);
    this.isInstalled = false;
  }

  /** Returns false if it must be done again. */
  private async refresh(): Promise<boolean> {
    const readings: Reading[] = [];
    for (let tasks = 1; readings.length < tasks;) {
      if (readings.length > 0) await this.rest(BETWEEN_TASKS);
      const answer = await this.ask(readings.length, readings.length === 0);
      if (answer === undefined) return false;
      if (typeof answer === "string") return (this.report(answer), true);
      tasks = answer.tasks;
      if (!answer.counters) break;
      readings.push({ counters: answer.counters, at: performance.now() });
    }
    this.report("running");
    const tasks = readings.map((reading, index) => toFigures(reading, this.readings[index]));
    this.earlierReadings = this.readings.length > 0 ? this.readings : readings;
    this.readings = readings;
    this.options.onEvent({ type: "tasks", tasks });
    return true;
  }
}

/** Fails only if the board cannot be reached at the start. After that it waits out resets and pulled cables. */
export const monitor = (target: Target, options: MonitorOptions): Promise<void> =>
  new Monitor(target, options).run();
