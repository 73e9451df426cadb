/** Board profiles: the built-in ones, and the files that `dstar calibrate` saves, in one format. */
import { existsSync, readFileSync } from "node:fs";
import type { BoardModel } from "../sim/board-model";
import { InputError } from "../sim/errors";
import { packageFile } from "../sim/paths";
import { check, number, oneOf, type Read, Refusal, when } from "../sim/virtual/fields";
import { parseJson } from "../sim/workload/json";
import { Source } from "../sim/workload/source";
import { readText } from "../sim/workload/text";
import { quote } from "../sim/workload/wording";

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

const lineOfText = when<string>(
  "a line of text",
  (text) => typeof text === "string" && /^\P{Cc}+$/u.test(text),
);

function parseProfile(data: unknown): BoardProfile {
  /** The value at a path such as "figures.memory.value". */
  const read = <Item>(path: string, as: Read<Item>) => as(path.split(".").reduce(field, data), path);

  const version = field(data, "version");
  if (typeof version === "number" && version > VERSION)
    throw new Refusal("this profile", `has version ${version}; update dstar, which reads ${VERSION}`);
  when(`${VERSION}`, (given) => given === VERSION)(version, "a board profile's version");

  const values = {} as ByFigure<number>;
  const basis = {} as ByFigure<Basis>;
  for (const name of FIGURES) {
    const isAbsent = field(field(data, "figures"), name) === undefined;
    if (isAbsent && OPTIONAL_FIGURES.some((optional) => optional === name)) continue;
    values[name] = read(`figures.${name}.value`, number(RANGES[name][0], RANGES[name][1]));
    basis[name] = read(`figures.${name}.basis`, oneOf(BASES)) as Basis;
  }
  const platform = read("platform", oneOf(PLATFORMS)) as BoardProfile["platform"];
  if (values.edgeLatency && platform !== "espruino")
    throw new Refusal("figures.edgeLatency.value", `must be 0 on NodeMCU, but is ${values.edgeLatency}`);
  return {
    name: read("name", lineOfText),
    title: read("title", lineOfText),
    platform,
    baudRate: read("baudRate", number(300, 4_000_000)),
    firmware: read("firmware", lineOfText),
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

const ESPRUINOS = ["esp32", "esp32c3", "pico", "wifi", "puck", "mdbt42q", "banglejs2", "rp2040"];
const BUILT_IN = [...ESPRUINOS.map((board) => `espruino-${board}`), "nodemcu-esp8266", "nodemcu-esp32"];

export const PROFILES: readonly BoardProfile[] = BUILT_IN.map((name) =>
  parseProfile(JSON.parse(readFileSync(packageFile("boards", "profiles", `${name}.json`), "utf8"))),
);

/** A built-in profile by its name, or else a profile's file. */
export function findProfile(nameOrFile: string): BoardProfile {
  const builtIn = PROFILES.find(({ name }) => name === nameOrFile.toLowerCase());
  if (builtIn) return builtIn;
  if (!existsSync(nameOrFile))
    throw new InputError(
      `${quote(nameOrFile)} is neither a board (${BUILT_IN.join(", ")}) nor a profile's file`,
    );
  const source = new Source(nameOrFile);
  return check(parseProfile, parseJson(readText(source), source), source);
}
