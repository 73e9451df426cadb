/** A script: what happens around an application while it runs. Times are milliseconds. */
import { dirname, resolve } from "node:path";
import { parseJson } from "../workload/json";
import { Source } from "../workload/source";
import { readText } from "../workload/text";
import { Fields, LONGEST } from "./fields";
import { checkScene, type Scene, SCENE_KEYS } from "./scene";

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

export interface ScriptInput extends Scene {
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

export interface Script extends Scene {
  pins: PinEvent[];
  steps: Record<string, number[]>;
  files: Record<string, string>;
  setup?: { file: string; code: string };
  seed: number;
}

function check(input: unknown, source: Source, folder: string): Script {
  const fields = new Fields(source);
  const { refuse, record, number, text, map, list } = fields;

  function pinEvent(path: string, value: unknown): PinEvent {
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
  const keys = ["version", "pins", "steps", "files", "setup", "seed", ...SCENE_KEYS];
  const given = record("the script", input, keys);
  const { pins = [], steps = {}, files = {}, setup, seed = 1 } = given;
  const file = setup === undefined ? undefined : resolve(folder, text("setup", setup));
  return {
    ...checkScene(Object.fromEntries(SCENE_KEYS.map((key) => [key, given[key]])), fields),
    pins: list("pins", pins, pinEvent),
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
  return check(parseJson(readText(source), source), source, dirname(script));
}
