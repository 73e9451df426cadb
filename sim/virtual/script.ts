/** A script: what happens around an application while it runs. Times are milliseconds. */
import { dirname, resolve } from "node:path";
import { parseJson } from "../workload/json";
import { Source } from "../workload/source";
import { readText } from "../workload/text";
import { check, list, LONGEST, map, name, number, Refusal, shape, text, when } from "./fields";
import { SCENE, type Scene } from "./scene";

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

export interface Script extends Scene, Required<Pick<ScriptInput, "pins" | "files" | "seed">> {
  steps: Record<string, number[]>;
  setup?: { file: string; code: string };
}

const time = number(0);
const period = number(0.01);
const LEVEL = { pin: name, at: time, level: number(0, 1, true), analog: number(0, 1) };
const PULSES = { every: period, count: number(1, LONGEST, true), width: time };

function pinEvent(value: unknown, path: string): PinEvent {
  const event = { at: 0, ...shape<PinEvent>({ ...LEVEL, ...PULSES }, "pin")(value, path) };
  const { level, analog, every, count, width } = event;
  if ([level, analog, every ?? count ?? width].filter((kind) => kind !== undefined).length > 1)
    throw new Refusal(path, "must be one thing: a level, an analog reading, or pulses");
  if (count) period(every, `${path}.every`);
  if (width) number(0, every)(width, `${path}.width`);
  return event;
}

function durations(value: unknown, path: string): number[] {
  if (!Array.isArray(value)) return [time(value, path)];
  return list(time)(when("a duration, or a list of them", () => value.length > 0)(value, path), path);
}

const SCRIPT = shape<Partial<Omit<Script, "setup">> & Pick<ScriptInput, "setup" | "version">>({
  version: when(`${VERSION} for this release`, (value) => value === VERSION),
  pins: list(pinEvent),
  steps: map(durations),
  files: map(text),
  setup: text,
  seed: number(0, LONGEST, true),
  ...SCENE,
});

/** Takes a script, or the name of a JSON file that holds one. Errors in the former are put down to `origin`. */
export function readScript(script: string | ScriptInput = {}, origin = "script"): Script {
  const isFile = typeof script === "string";
  const source = new Source(isFile ? script : origin);
  const given = check(SCRIPT, isFile ? parseJson(readText(source), source) : script, source);
  const file = given.setup === undefined ? undefined : resolve(dirname(source.file), given.setup);
  const setup = file === undefined ? undefined : { file, code: readText(new Source(file)) };
  delete given.version;
  return { pins: [], steps: {}, files: {}, seed: 1, ...given, setup };
}
