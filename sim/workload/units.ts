/** The units that a header or a cell may name. */

export type Dimension = "time" | "rate" | "utilisation" | "value";

export interface Unit {
  dimension: Dimension;
  /** To microseconds, hertz, whole processors or Points. */
  factor: number;
}

const SPELLINGS: [Dimension, number, string][] = [
  ["time", 1e-3, "ns nsec nanosecond nanoseconds"],
  ["time", 1, "us μs usec μsec micros microsecond microseconds"],
  ["time", 1e3, "ms msec millis millisecond milliseconds"],
  ["time", 1e6, "s sec secs second seconds"],
  ["time", 6e7, "min minute minutes"],
  ["time", 3.6e9, "h hour hours"],
  ["rate", 1, "hz hertz"],
  ["rate", 1e3, "khz"],
  ["utilisation", 0.01, "% percent pct"],
];

const UNITS = new Map<string, Unit>(
  SPELLINGS.flatMap(([dimension, factor, names]) =>
    names.split(" ").map((name) => [name, { dimension, factor }]),
  ),
);

export const DEFAULT_UNITS: Record<Dimension, Unit> = {
  time: UNITS.get("ms")!,
  rate: UNITS.get("hz")!,
  utilisation: { dimension: "utilisation", factor: 1 },
  value: { dimension: "value", factor: 1000 },
};

export const UNIT_HINTS: Record<Dimension, string> = {
  time: "use ns, us, ms, s, min or h",
  rate: "use Hz or kHz",
  utilisation: "use a fraction or %",
  value: "a value is a plain number",
};

/** Any letter case, either sign for micro, and with or without brackets. */
export function findUnit(text: string): Unit | undefined {
  const spelling = text.normalize("NFKC").toLowerCase();
  return UNITS.get(spelling.replace(/^[([]|[)\]]$/g, ""));
}
