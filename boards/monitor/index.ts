/** Watches a running application through its board's console, without stopping or restarting it. */
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { RunError } from "../../sim/errors";
import { languageOf } from "../modules";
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

/** Fails only if the board cannot be reached at the start. After that it waits out resets and pulled cables. */
export async function monitor(target: Target, { interval, signal, onEvent }: MonitorOptions): Promise<void> {
  const language = languageOf(target.profile);
  const reader = READERS[language];
  /** At random, so that the application cannot print it by chance. */
  const prefix = `~d${randomInt(100_000, 1_000_000)}:`;
  let requests = 0;
  let silences = 0;
  let isInstalled = false;
  let state: State | undefined;
  let latest: Reading[] = [];
  let earlier: Reading[] = [];
  let port: Port;
  let filter: OutputFilter;

  const rest = (ms: number) => sleep(ms, undefined, { signal }).catch(() => {});

  async function reopen(): Promise<Port | undefined> {
    if (!signal.aborted) report("unplugged");
    while (!signal.aborted) {
      await rest(GLANCE);
      const opened = await openPort(target).catch(() => undefined);
      if (opened) return opened;
    }
    return undefined;
  }

  async function watch(): Promise<void> {
    const answer = new RegExp(`${prefix}\\d+[ \\t].*$`);
    filter = new OutputFilter(language, answer, (text) => onEvent({ type: "output", text }));
    port.onData = (text) => filter.heard(text);
    const limit = Date.now() + (target.patience ?? DEFAULT_PATIENCE);
    while (!signal.aborted) {
      const isWhole = await refresh();
      if (!state && silences > 0 && (Date.now() > limit || signal.aborted)) {
        throw new RunError(`${port.path} ${diagnose(port, target.profile)}`);
      }
      await rest(isWhole ? interval : Math.min(interval, GLANCE));
    }
    // Once more, so that nothing since the last refresh is missed. Rates need more than that short time.
    latest = earlier;
    if (state === "running") await refresh();
    port.onData = undefined;
    if (!isInstalled) return;
    port.send(reader.uninstall);
    await port.pause(50 + port.timeFor(reader.uninstall.length));
  }

  function report(now: State): void {
    if (now !== state) onEvent({ type: "status", state: now, message: STATES[now] });
    state = now;
  }

  function type(line: string): void {
    filter.typed(line);
    port.send(line);
  }

  async function install(): Promise<void> {
    if (isInstalled) report("restarted");
    isInstalled = false;
    latest = earlier = [];
    for (const line of reader.install) {
      port.forget();
      type(line);
      // NodeMCU's input buffer holds one line, so wait for its prompt.
      if (language === "lua") await port.expect(/\n>+ /, ANSWER_TIME + port.timeFor(2 * line.length));
      else await port.pause(50 + port.timeFor(line.length));
    }
  }

  /** The board's answer about one task, or undefined if it must be asked again. */
  async function ask(index: number, mayInstall = true): Promise<Answer | undefined> {
    const tag = prefix + (++requests % 1000);
    if (state) port.forget();
    type(reader.request(tag, index));
    const pattern = new RegExp(`${answerTo(tag)}\\r?\\n`);
    const end = Date.now() + ANSWER_TIME * Math.min(1 + silences, MOST_SILENCES) + port.timeFor(300);
    let match: RegExpExecArray | null;
    do match = await port.expect(pattern, GLANCE);
    while (!match && Date.now() < end && !signal.aborted);

    if (!match) {
      if (signal.aborted || ++silences < 2) return undefined;
      if (state) report("silent");
      // A lost byte may have left a statement open.
      if (language === "lua") type(nodemcu.clear);
      return distrustReader();
    }
    silences = 0;
    if (match[1] === undefined) {
      if (!mayInstall || signal.aborted) return undefined;
      await install();
      return ask(index, false);
    }
    isInstalled = true;
    return parseAnswer(match[1], match[2], language) ?? distrustReader();
  }

  /** A reader that has never given figures may have lost a byte on its way in, so it is typed again. */
  function distrustReader(): undefined {
    if (latest.length > 0) return;
    type(reader.uninstall);
    isInstalled = false;
  }

  /** Returns false if it must be done again. */
  async function refresh(): Promise<boolean> {
    const readings: Reading[] = [];
    for (let tasks = 1; readings.length < tasks;) {
      if (readings.length > 0) await rest(BETWEEN_TASKS);
      const answer = await ask(readings.length, readings.length === 0);
      if (answer === undefined) return false;
      if (typeof answer === "string") return (report(answer), true);
      tasks = answer.tasks;
      if (!answer.counters) break;
      readings.push({ counters: answer.counters, at: performance.now() });
    }
    report("running");
    const tasks = readings.map((reading, index) => toFigures(reading, latest[index]));
    earlier = latest.length > 0 ? latest : readings;
    latest = readings;
    onEvent({ type: "tasks", tasks });
    return true;
  }

  for (let opened: Port | undefined = await openPort(target); opened; opened = await reopen()) {
    port = opened;
    try {
      return await watch();
    } catch (error) {
      if (!(error instanceof Unplugged)) throw error;
    } finally {
      await port.close();
    }
  }
}
