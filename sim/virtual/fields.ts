/** Readers for the values in a script. Each error names the path to the value. */
import type { Source } from "../workload/source";
import { quote } from "../workload/wording";

/** The longest step or time in a script: 24 days, which 32 bits hold. */
export const LONGEST = 2 ** 31 - 1;

export type Read<Item> = (value: unknown, path: string) => Item;

export class Refusal extends Error {
  constructor(path: string, problem: string) {
    super(`${path || "the script"} ${problem}`);
  }
}

export function when<Item>(wanted: string, fits: (value: Item) => boolean): Read<Item> {
  return (value, path) => {
    if (fits(value as Item)) return value as Item;
    throw new Refusal(path, `must be ${wanted}, but is ${JSON.stringify(value)?.slice(0, 40) ?? "missing"}`);
  };
}

const isRecord = (value: unknown) => typeof value === "object" && !!value && !Array.isArray(value);
export const record = when<Record<string, unknown>>("an object", isRecord);
export const text = when<string>("a string", (value) => typeof value === "string");
export const name = when("a string", (value) => typeof value === "string" || Number.isInteger(value));
export const oneOf = (words: readonly string[]) =>
  when<string>(`one of ${words.join(", ")}`, (value) => words.includes(value));

export function number(low: number, high = LONGEST, isWhole = false): Read<number> {
  const isKind = isWhole ? Number.isInteger : Number.isFinite;
  const wanted = `a ${isWhole ? "whole " : ""}number from ${low} to ${high}`;
  return when(wanted, (value) => isKind(value) && value >= low && value <= high);
}

export function list<Item>(read: Read<Item>): Read<Item[]> {
  const items = when<unknown[]>("a list", Array.isArray);
  return (value, path) => items(value, path).map((item, index) => read(item, `${path}[${index}]`));
}

export function map<Item>(read: Read<Item>): Read<Record<string, Item>> {
  return (value, path) => {
    const entries = Object.entries(record(value, path));
    return Object.fromEntries(entries.map(([key, item]) => [key, read(item, `${path}[${quote(key)}]`)]));
  };
}

/** An object with a reader for each key that it may have. */
export function shape<Shape>(readers: Record<string, Read<unknown>>, ...required: string[]): Read<Shape> {
  const known = Object.keys(readers);
  return (value, path) => {
    const given = record(value, path);
    const read = (key: string) => [key, readers[key](given[key], path ? `${path}.${key}` : key)];
    const entries = known.filter((key) => given[key] != null || required.includes(key)).map(read);
    const stray = Object.keys(given).find((key) => !known.includes(key));
    if (stray === undefined) return Object.fromEntries(entries);
    throw new Refusal(path, `has ${quote(stray)}, which is not one of ${known.join(", ")}`);
  };
}

export function check<Item>(read: Read<Item>, input: unknown, source: Source): Item {
  try {
    return read(input, "");
  } catch (error) {
    throw error instanceof Refusal ? source.error(error.message) : error;
  }
}
