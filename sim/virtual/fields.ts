/** Checks the values in a script. Each error names the path to the value. */
import type { Source } from "../workload/source";
import { quote } from "../workload/wording";

/** The longest step or time in a script: 24 days, which 32 bits hold. */
export const LONGEST = 2 ** 31 - 1;

export type Read<Item> = (path: string, value: unknown) => Item;

export class Fields {
  constructor(readonly source: Source) {}

  refuse = (path: string, wanted: string, found: unknown): never => {
    const shown = found === undefined ? "missing" : JSON.stringify(found).slice(0, 40);
    throw this.source.error(`${path} must be ${wanted}, but is ${shown}`);
  };

  record = (path: string, value: unknown, keys?: string[]): Record<string, unknown> => {
    if (typeof value !== "object" || !value || Array.isArray(value)) this.refuse(path, "an object", value);
    const unknown = keys && Object.keys(value as object).find((key) => !keys.includes(key));
    if (unknown === undefined) return value as Record<string, unknown>;
    throw this.source.error(`${path} has ${quote(unknown)}, which is not one of ${keys!.join(", ")}`);
  };

  number = (path: string, value: unknown, low: number, high = LONGEST, whole = false): number => {
    const fits = typeof value === "number" && value >= low && value <= high && (!whole || value % 1 === 0);
    return fits ? value : this.refuse(path, `a ${whole ? "whole " : ""}number from ${low} to ${high}`, value);
  };

  text = (path: string, value: unknown): string =>
    typeof value === "string" ? value : this.refuse(path, "a string", value);

  oneOf = <Word extends string>(path: string, value: unknown, words: readonly Word[]): Word =>
    words.find((word) => word === value) ?? this.refuse(path, `one of ${words.join(", ")}`, value);

  list = <Item>(path: string, value: unknown, read: Read<Item>): Item[] =>
    Array.isArray(value)
      ? value.map((item, index) => read(`${path}[${index}]`, item))
      : this.refuse(path, "a list", value);

  map = <Item>(path: string, value: unknown, read: Read<Item>): Record<string, Item> => {
    const entries = Object.entries(this.record(path, value));
    return Object.fromEntries(entries.map(([key, item]) => [key, read(`${path}[${quote(key)}]`, item)]));
  };

  /** An object with a reader for each key that it may have. */
  shape = <Shape>(path: string, value: unknown, readers: Record<string, Read<unknown>>): Shape => {
    const given = Object.entries(this.record(path, value, Object.keys(readers))).filter(
      ([, item]) => item !== undefined,
    );
    return Object.fromEntries(
      given.map(([key, item]) => [key, readers[key](path ? `${path}.${key}` : key, item)]),
    ) as Shape;
  };
}
