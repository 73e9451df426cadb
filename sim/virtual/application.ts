/** Runs an application's own file, unchanged, on a virtual board. */
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import type { BoardModel } from "../board-model";
import { InputError } from "../errors";
import type { Microseconds } from "../model";
import { packageFile } from "../paths";
import { slipsInSource } from "../slips";
import { Notes } from "../slips/notes";
import { review } from "../slips/review";
import { Source } from "../workload/source";
import { readText } from "../workload/text";
import { formatNumber, quote } from "../workload/wording";
import { type ApplicationRun, Collector } from "./collector";
import { addCosts } from "./costs";
import { EspruinoApplication } from "./espruino/application";
import { runOnNodemcu } from "./nodemcu";
import { type BoardPolicy, type Change, type Plan, planFor } from "./plan";
import { readScript, type ScriptInput } from "./script";

export interface BootOptions {
  /** Default: as fast as the fastest built-in board for the file's platform, but with none of its peculiarities. */
  board?: BoardModel;
  /** Replaces the application's own. "timers" runs its tasks on plain timers, with no scheduler. */
  policy?: BoardPolicy;
  k?: number;
  /** Pin events, step durations and more, or the name of a JSON file that holds them. */
  script?: string | ScriptInput;
  /** Multiplies every cost, maxStep and duration, as a slower board would. */
  scale?: number;
  /** Multiplies metered times alone: 1.15 is a board on which code takes 15% longer. */
  slowdown?: number;
  /** Ignores declared costs when it times a step. A script's `steps` still wins. */
  metered?: boolean;
  /** @internal */
  change?: Change;
  /** Gets each line that the application prints, as it does. */
  print?: (line: string) => void;
  /** Gets each note on the application as it is made, even if the run then fails. */
  note?: (line: string) => void;
}

export interface ApplicationOptions extends BootOptions {
  /** Releases stop at this time. Jobs that are alive then still run to their end. */
  until: Microseconds;
}

/** Each pin edge is simulated. */
const MOST_PULSES = 20_000_000;
/** In ms: about ten years, whose microseconds a double holds exactly. */
const LONGEST_RUN = 3e11;

const isA = (extension: string, file: string) => extname(file).toLowerCase() === extension;

/** By its language, and for Lua by the calls that only an ESP32 has. */
export function platformOf(file: string): BoardModel["platform"] {
  if (!isA(".lua", file)) return "espruino";
  const code = readText(new Source(file));
  const ownCalls =
    /\b(gpio\.config|node\.uptime|wifi\.(start|mode|sta\.on)|dht\.read2x|time\.initntp|bthci\.\w+)\b/;
  return ownCalls.test(code) && !/\b(gpio\.mode|tmr\.now)\b/.test(code) ? "nodemcu-esp32" : "nodemcu-esp8266";
}

function plainBoard(platform: BoardModel["platform"]): BoardModel {
  const fastest = platform === "espruino" ? "espruino-esp32" : platform;
  const { figures } = JSON.parse(readFileSync(packageFile("boards", "profiles", `${fastest}.json`), "utf8"));
  const taken = ["speed", "overhead", "releaseOverhead", "dropOverhead", "maxStep"];
  const pace = Object.fromEntries(taken.map((name) => [name, figures[name].value]));
  return { ...pace, name: platform, platform, timerLatency: 0 } as BoardModel;
}

type Locate = (line: number) => { file: string; line: number } | undefined;

/** The code that `dstar flash` would upload, refused for the same faults. Compiled code has a `locate`. */
async function codeFor({ name, platform }: BoardModel, source: Source, text: string) {
  const { file } = source;
  const espruino = platform === "espruino";
  if (isA(".ts", file)) {
    if (espruino) return (await import("../compile/to-espruino")).toEspruino(file);
    return { code: await (await import("../compile")).compileForNodemcu(file), locate: () => undefined };
  }
  if (isA(".lua", file) === espruino) {
    throw source.error(`${name} runs ${espruino ? "JavaScript, not Lua" : "Lua, not JavaScript"}`);
  }
  if (espruino) (await import("../compile/check-espruino")).checkEspruino(text, file);
  else (await import("../compile/check-lua")).checkLua(text, file);
  return { code: text, locate: undefined };
}

async function prepare(file: string, options: BootOptions) {
  const { policy, k, scale = 1, slowdown = 1, metered = false, change } = options;
  for (const [name, factor] of Object.entries({ scale, slowdown })) {
    if (!(factor > 0 && factor < Infinity)) throw new InputError(`${name} must be above 0, not ${factor}`);
  }
  const source = new Source(file);
  const text = readText(source);
  if (text.trim() === "") throw source.error("it has no code");
  const board = options.board ?? plainBoard(platformOf(file));
  const pace = { scale, slowdown, metered };
  const plan = { ...planFor(board, policy, k), ...readScript(options.script), ...pace, change };
  const { code, locate } = await codeFor(board, source, text);
  const slips = slipsInSource(code, board.platform === "espruino" ? "js" : "lua");
  const notes = new Notes(file, slips, options.note);
  const collector = new Collector(plan, { print: options.print }, notes);
  return { source, code, locate, plan, notes, collector };
}

function checkLength({ pins }: Plan, until: number): void {
  const [longest, most] = [LONGEST_RUN, MOST_PULSES].map(formatNumber);
  if (!(until >= 0 && until <= LONGEST_RUN))
    throw new InputError(`an application runs until a time from 0 to ${longest} ms, not ${until}`);
  let pulses = 0;
  for (const { at = 0, every, count = Infinity } of pins) {
    if (every) pulses += Math.min(count, Math.max(until - at, 0) / every);
  }
  if (pulses <= MOST_PULSES) return;
  throw new InputError(`the script has more than the limit of ${most} pulses: give a count`);
}

/** The meter numbers the lines of the compiled code. Those with no known source are left out. */
function toSourceLines({ facts: { lines = {} } }: ApplicationRun, file: string, locate: Locate): void {
  for (const [name, costly] of Object.entries(lines)) {
    const sums = new Map<string, (typeof costly)[number]>();
    for (const one of costly) {
      const place = one.file === file ? locate(one.line) : one;
      const key = `${place?.file}:${place?.line}`;
      if (place) sums.set(key, { ...place, time: one.time + (sums.get(key)?.time ?? 0) });
    }
    lines[name] = [...sums.values()].sort((a, b) => b.time - a.time);
  }
}

export const noScheduler = (file: string): InputError =>
  new Source(file).error('it made no scheduler, so it has no tasks to judge: call require("dstar").create');

/**
 * Rejects with an InputError if the application fails, never returns, or uses an API with no stand-in. If it
 * makes no scheduler, the run has no jobs and its label is empty.
 */
export async function runApplication(file: string, options: ApplicationOptions): Promise<ApplicationRun> {
  const { source, code, locate, plan, notes, collector } = await prepare(file, options);
  const until = options.until / 1000;
  checkLength(plan, until);
  if (plan.board.platform === "espruino")
    new EspruinoApplication({ file, code }, plan, collector, until).finish();
  else await runOnNodemcu({ file, code }, plan, collector, until);

  if (collector.problem) throw source.error(collector.problem);
  const run = collector.finish();
  if (!run.label && options.policy) throw noScheduler(file);
  const stray = Object.keys(plan.steps).find((name) => !Object.hasOwn(run.stats, name));
  if (stray !== undefined && !run.facts.incidents?.memory) {
    const names = Object.keys(run.stats).map(quote).join(", ");
    const tasks = names ? `the tasks are ${names}` : "there is no task";
    throw source.error(`the script times the steps of ${quote(stray)}, but ${tasks}`);
  }
  if (locate) toSourceLines(run, file, locate);
  review(run, plan, notes);
  await addCosts(run, plan);
  return run;
}

/** Starts a JavaScript application, for a test that drives the board itself. */
export async function bootApplication(file: string, options: BootOptions = {}): Promise<EspruinoApplication> {
  const { code, plan, collector } = await prepare(file, options);
  if (plan.board.platform !== "espruino") {
    throw new InputError(`${file}: drive a Lua application from Lua, with dstar_sim, or use runApplication`);
  }
  return new EspruinoApplication({ file, code }, plan, collector);
}
