/** What Espruino spends on each thing that it does, in microseconds on a Pico. bench/meter fits them. */
import { isDate, isRegExp } from "node:util/types";
import fitted from "./prices.json";

export type Terms = typeof fitted.terms;

/** A call's own price, and then that of each item of its receiver, its arguments, its result and its `WORK`. */
export type NativePrice = number[];

export interface Prices {
  terms: Terms;
  natives: Record<string, NativePrice | undefined>;
}

export const PRICES: Prices = fitted;

/** The characters of a string, or the elements of an array. */
export function itemsIn(value: unknown): number {
  const isList = typeof value === "string" || Array.isArray(value) || ArrayBuffer.isView(value);
  return isList ? ((value as string).length ?? 0) : 0;
}

/** A member by which each stand-in is known. */
const MARKS = Object.entries({ toggle: "Pin.", drawString: "Graphics.", readJSON: "Storage." });

/** What comes before a method's name in the list of prices. */
export function classOf(value: unknown): string {
  if (typeof value === "string") return "String.";
  if (typeof value === "number") return "Number.";
  if (typeof value === "function") return "Function.";
  if (Array.isArray(value)) return "Array.";
  if (ArrayBuffer.isView(value)) return "Typed.";
  if (isRegExp(value)) return "RegExp.";
  if (isDate(value)) return "Date.";
  return MARKS.find(([member]) => member in Object(value))?.[1] ?? "";
}

export type Work = (receiver: unknown, result: unknown, ...given: unknown[]) => number;

const searched: Work = (list, found) => (typeof found === "number" && found >= 0 ? found + 1 : itemsIn(list));
const position: Work = (_, __, index) => Number(index);
const span = (from: unknown, to: unknown) => Math.abs(Number(to) - Number(from)) + 1;
const area: Work = (_, __, x1, y1, x2, y2) => span(x1, x2) * span(y1, y2);
const length: Work = (_, __, x1, y1, x2, y2) => span(x1, x2) + span(y1, y2);
const screen: Work = (g) => (g as Sized).getWidth() * (g as Sized).getHeight();
const valuesIn = (json: unknown): number => String(json).split(",").length;
const sorted: Work = (list) => itemsIn(list) * Math.log2(itemsIn(list) + 1);

type Sized = Record<"getWidth" | "getHeight", () => number>;
type Image = string | { width: number; height: number };
const pixelsIn = (image: Image): number =>
  typeof image === "string" ? image.charCodeAt(0) * image.charCodeAt(1) : image.width * image.height;

/** What a native's time grows with, where that is not just the size of what it takes and gives. */
export const WORK = new Map<string, Work>(
  Object.entries({
    "Array.indexOf": searched,
    "Typed.indexOf": searched,
    "String.indexOf": searched,
    // A string is a linked list, and each comparison walks it from its start.
    "String.split": (text) => itemsIn(text) ** 2,
    "String.charAt": position,
    "String.charCodeAt": position,
    "Array.sort": sorted,
    "Typed.sort": sorted,
    // Each member is found by its name, from the start.
    "Object.keys": (_, keys) => itemsIn(keys) ** 2,
    "Object.values": (_, keys) => itemsIn(keys) ** 2,
    "E.toUint8Array": (_, __, data) => (Array.isArray(data) ? data.length : 0),
    "Typed.set": (_, __, data) => (data as string).length,
    "JSON.stringify": (_, text) => valuesIn(text),
    "JSON.parse": (_, __, text) => valuesIn(text),
    "Graphics.clear": screen,
    "Graphics.scroll": screen,
    "String.replace": (text, _, pattern) => (isRegExp(pattern) ? itemsIn(text) : 0),
    // It collects the garbage.
    "process.memory": (_, memory, collects) => (collects === false ? 0 : (memory as { total: number }).total),
    "Graphics.drawImage": (_, __, image) => pixelsIn(image as Image),
    "Graphics.fillRect": area,
    "Graphics.clearRect": area,
    "Graphics.fillCircle": (_, __, ___, ____, radius) => Number(radius) ** 2,
    "Graphics.drawCircle": (_, __, ___, ____, radius) => Number(radius),
    "Graphics.drawLine": length,
    "Graphics.drawRect": length,
  }),
);
