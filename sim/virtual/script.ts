/** A script: what happens around an application while it runs. Times are milliseconds. */
import { dirname, resolve } from "node:path";
import { parse, type ParseError, printParseErrorCode } from "jsonc-parser";
import { Source, countLineEnds } from "../workload/source";
import { readText } from "../workload/text";
import { quote } from "../workload/wording";

const VERSION = 1;

/** With neither `level` nor `analog`, a pulse: away from the pin's level, and back after `width`. */
export interface PinEvent {
  /** A name on Espruino ("BTN1", "D4"), and a number on NodeMCU. */
  pin: string | number;
  /** Default 0. */
  at?: number;
  level?: 0 | 1;
  /** What the ADC reads from now on, as a share of full scale. */
  analog?: number;
  /** Repeats the pulse, until the end unless there is a `count`. */
  every?: number;
  count?: number;
  /** Default: 50, which outlasts a button's debouncing, or half of `every` if that is less. */
  width?: number;
}

export interface ScriptInput {
  version?: typeof VERSION;
  pins?: PinEvent[];
  /** By task name: how long each call of `run` takes. A list is used in turn, over and over. */
  steps?: Record<string, number | number[]>;
  /** What the board's storage holds at the start, by file name. */
  files?: Record<string, string>;
  /** A file in the application's language that runs first, to supply stand-ins of your own. */
  setup?: string;
  /** For late timers and random numbers. Default 1. */
  seed?: number;
}

export interface Script {
  pins: PinEvent[];
  steps: Record<string, number[]>;
  files: Record<string, string>;
  setup?: { file: string; code: string };
  seed: number;
}

/** The longest step or time in a script: 24 days, which 32 bits hold. */
const LONGEST = 2 ** 31 - 1;

function check(input: unknown, source: Source, folder: string): Script {
  function refuse(path: string, wanted: string, found: unknown): never {
    const shown = found === undefined ? "missing" : JSON.stringify(found).slice(0, 40);
    throw source.error(`${path} must be ${wanted}, but is ${shown}`);
  }
  function record(path: string, value: unknown, keys?: string[]): Record<string, unknown> {
    if (typeof value !== "object" || !value || Array.isArray(value)) refuse(path, "an object", value);
    const unknown = keys && Object.keys(value).find((key) => !keys.includes(key));
    if (unknown) throw source.error(`${path} has ${quote(unknown)}, which is not one of ${keys.join(", ")}`);
    return value as Record<string, unknown>;
  }
  function number(path: string, value: unknown, low: number, high = LONGEST, whole = false): number {
    const fits = typeof value === "number" && value >= low && value <= high && (!whole || value % 1 === 0);
    return fits ? value : refuse(path, `a ${whole ? "whole " : ""}number from ${low} to ${high}`, value);
  }
  function text(path: string, value: unknown): string {
    return typeof value === "string" ? value : refuse(path, "a string", value);
  }
  function map<Item>(path: string, value: unknown, read: (path: string, item: unknown) => Item) {
    const entries = Object.entries(record(path, value));
    return Object.fromEntries(entries.map(([key, item]) => [key, read(`${path}[${quote(key)}]`, item)]));
  }

  function pinEvent(value: unknown, index: number): PinEvent {
    const path = `pins[${index}]`;
    const event = record(path, value, ["pin", "at", "level", "analog", "every", "count", "width"]);
    const given = (key: string) => event[key] !== undefined;
    const pin = Number.isInteger(event.pin) ? (event.pin as number) : text(`${path}.pin`, event.pin);
    const at = number(`${path}.at`, event.at ?? 0, 0);
    const kinds = [given("level"), given("analog"), ["every", "count", "width"].some(given)];
    if (kinds.filter(Boolean).length > 1) {
      throw source.error(`${path} must be one thing: a level, an analog reading, or pulses`);
    }
    if (given("level")) return { pin, at, level: number(`${path}.level`, event.level, 0, 1, true) as 0 | 1 };
    if (given("analog")) return { pin, at, analog: number(`${path}.analog`, event.analog, 0, 1) };
    const every = given("every") || given("count") ? number(`${path}.every`, event.every, 0.01) : undefined;
    const count = given("count") ? number(`${path}.count`, event.count, 1, LONGEST, true) : undefined;
    const width = number(`${path}.width`, event.width ?? Math.min(50, (every ?? Infinity) / 2), 0, every);
    return { pin, at, every, count, width };
  }

  function durations(path: string, value: unknown): number[] {
    if (!Array.isArray(value)) return [number(path, value, 0)];
    if (value.length === 0) refuse(path, "a duration, or a list of them", value);
    return value.map((item, index) => number(`${path}[${index}]`, item, 0));
  }

  const { version = VERSION } = record("the script", input);
  if (version !== VERSION) refuse("version", `${VERSION} for this release`, version);
  const keys = ["version", "pins", "steps", "files", "setup", "seed"];
  const { pins = [], steps = {}, files = {}, setup, seed = 1 } = record("the script", input, keys);
  if (!Array.isArray(pins)) refuse("pins", "a list", pins);
  const file = setup === undefined ? undefined : resolve(folder, text("setup", setup));
  return {
    pins: pins.map(pinEvent),
    steps: map("steps", steps, durations),
    files: map("files", files, text),
    setup: file === undefined ? undefined : { file, code: readText(new Source(file)) },
    seed: number("seed", seed, 0, LONGEST, true),
  };
}

/** Takes a script, or the name of a JSON file that holds one. */
export function readScript(script: string | ScriptInput = {}): Script {
  if (typeof script !== "string") return check(script, new Source("script"), ".");
  const source = new Source(script);
  const text = readText(source);
  const errors: ParseError[] = [];
  let input: unknown;
  try {
    input = parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw source.error("this is nested too deeply to be a script");
  }
  for (const { error, offset } of errors) {
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
    throw source.error(
      `a script is JSON, and this is not: ${cause.toLowerCase()}`,
      countLineEnds(text, offset) + 1,
    );
  }
  return check(input, source, dirname(script));
}
