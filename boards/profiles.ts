/** Board profiles: the built-in ones, and the files that `dstar calibrate` saves, in one format. */
import { existsSync } from "node:fs";
import type { BoardModel } from "../sim/board-model";
import { InputError } from "../sim/errors";
import { parseJson } from "../sim/workload/json";
import { Source } from "../sim/workload/source";
import { readText } from "../sim/workload/text";
import { printable, quote } from "../sim/workload/wording";
import banglejs2 from "./profiles/espruino-banglejs2.json";
import esp32 from "./profiles/espruino-esp32.json";
import esp32c3 from "./profiles/espruino-esp32c3.json";
import mdbt42q from "./profiles/espruino-mdbt42q.json";
import pico from "./profiles/espruino-pico.json";
import puck from "./profiles/espruino-puck.json";
import rp2040 from "./profiles/espruino-rp2040.json";
import wifi from "./profiles/espruino-wifi.json";
import nodemcu32 from "./profiles/nodemcu-esp32.json";
import nodemcu8266 from "./profiles/nodemcu-esp8266.json";

const VERSION = 1;
const PLATFORMS = ["espruino", "nodemcu-esp8266", "nodemcu-esp32"] as const;

/** "source" is read from the platform's source. `dstar calibrate` gives "measured", or "virtual" without hardware. */
const BASES = ["estimated", "source", "measured", "virtual"] as const;
export type Basis = (typeof BASES)[number];

/** The range of each figure. BoardModel gives the units of memory and speed; the rest are ms. */
const RANGES = {
  memory: [1, 10_000_000],
  speed: [0.001, 100_000],
  timerResolution: [0.001, 1000],
  timerLatency: [0, 10_000],
  edgeLatency: [0, 10_000],
  overhead: [0, 10_000],
  releaseOverhead: [0, 10_000],
  dropOverhead: [0, 10_000],
  maxStep: [0.1, 10_000],
} as const;
export type FigureName = keyof typeof RANGES;
export const FIGURES = Object.keys(RANGES) as FigureName[];

const OPTIONAL_FIGURES = ["speed", "edgeLatency", "releaseOverhead", "dropOverhead"] as const;
type OptionalFigure = (typeof OPTIONAL_FIGURES)[number];
type ByFigure<T> = Record<Exclude<FigureName, OptionalFigure>, T> & Partial<Record<OptionalFigure, T>>;

export interface BoardProfile extends Omit<BoardModel, "memory">, ByFigure<number> {
  title: string;
  baudRate: number;
  /** A page that says how to install the interpreter. */
  firmware: string;
  basis: ByFigure<Basis>;
  /** What `dstar calibrate` measured, and when. */
  calibration?: { date: string; interpreter: string; virtual: boolean };
}

const MARGINS = ["overhead", "releaseOverhead", "dropOverhead", "maxStep"] as const;
/** The figures that are also options of `create`. */
export type Margins = Pick<BoardModel, (typeof MARGINS)[number]>;

export const listMargins = (margins: Margins): [name: string, ms: number][] =>
  MARGINS.flatMap((name) => (margins[name] === undefined ? [] : [[name, margins[name]]]));

const field = (record: unknown, key: string): unknown => (record as Record<string, unknown> | null)?.[key];

function parseProfile(data: unknown, origin: string): BoardProfile {
  function refuse(name: string, wanted: string, found: unknown): never {
    throw new InputError(
      `${origin}: ${name} must be ${wanted}, but is ${JSON.stringify(found) ?? "missing"}`,
    );
  }
  function text(name: string): string {
    const value = field(data, name);
    return typeof value === "string" && /^\P{Cc}+$/u.test(value)
      ? value
      : refuse(name, "a line of text", value);
  }
  function number(name: string, value: unknown, [low, high]: readonly [number, number]): number {
    const fits = typeof value === "number" && value >= low && value <= high;
    return fits ? value : refuse(name, `a number from ${low} to ${high}`, value);
  }
  function oneOf<T>(name: string, value: unknown, choices: readonly T[]): T {
    return choices.includes(value as T) ? (value as T) : refuse(name, `one of ${choices.join(", ")}`, value);
  }

  const version = field(data, "version");
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      `${origin}: this profile has version ${version}; update dstar, which reads ${VERSION}`,
    );
  }
  if (version !== VERSION) refuse("a board profile's version", `${VERSION}`, version);

  const values = {} as ByFigure<number>;
  const basis = {} as ByFigure<Basis>;
  for (const name of FIGURES) {
    const figure = field(field(data, "figures"), name);
    if (figure === undefined && OPTIONAL_FIGURES.some((optional) => optional === name)) continue;
    values[name] = number(`figures.${name}.value`, field(figure, "value"), RANGES[name]);
    basis[name] = oneOf(`figures.${name}.basis`, field(figure, "basis"), BASES);
  }
  const platform = oneOf("platform", field(data, "platform"), PLATFORMS);
  if (values.edgeLatency && platform !== "espruino")
    refuse("figures.edgeLatency.value", "0 on NodeMCU", values.edgeLatency);
  return {
    name: text("name"),
    title: text("title"),
    platform,
    baudRate: number("baudRate", field(data, "baudRate"), [300, 4_000_000]),
    firmware: text("firmware"),
    ...values,
    basis,
    calibration: field(data, "calibration") as BoardProfile["calibration"],
  };
}

/** A profile as it is stored. */
export function toProfileFile(profile: BoardProfile): object {
  const { name, title, platform, baudRate, firmware, calibration } = profile;
  const present = FIGURES.filter((figure) => profile[figure] !== undefined);
  const figures = Object.fromEntries(
    present.map((figure) => [figure, { value: profile[figure], basis: profile.basis[figure] }]),
  );
  return { version: VERSION, name, title, platform, baudRate, firmware, figures, calibration };
}

/** A profile with the figures that `dstar calibrate` found, each marked by where it came from. */
export function withCalibration(
  base: BoardProfile,
  figures: Partial<Record<FigureName, number>>,
  calibration: NonNullable<BoardProfile["calibration"]>,
): BoardProfile {
  const basis = { ...base.basis };
  for (const name of FIGURES) if (name in figures) basis[name] = calibration.virtual ? "virtual" : "measured";
  return { ...base, ...figures, basis, calibration };
}

export const PROFILES: readonly BoardProfile[] = [
  esp32,
  esp32c3,
  pico,
  wifi,
  puck,
  mdbt42q,
  banglejs2,
  rp2040,
  nodemcu8266,
  nodemcu32,
].map((data) => parseProfile(data, data.name));

/** A built-in profile by its name, or else a profile's file. */
export function findProfile(nameOrFile: string): BoardProfile {
  const builtIn = PROFILES.find(({ name }) => name === nameOrFile.toLowerCase());
  if (builtIn) return builtIn;
  if (!existsSync(nameOrFile)) {
    const names = PROFILES.map(({ name }) => name).join(", ");
    throw new InputError(`${quote(nameOrFile)} is neither a board (${names}) nor a profile's file`);
  }
  const source = new Source(nameOrFile);
  return parseProfile(parseJson(readText(source), source), printable(nameOrFile));
}
