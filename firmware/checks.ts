/** Turns the application's arguments into whole numbers, or refuses them by name. */
import { whole } from "./integers";
import { Limit, type Ticks } from "./limits";

/** The caller tests first, since putting a message together takes longer than the test. */
export function refuse(field: string, requirement: string): void {
  throw Error("dstar: " + field + " must be " + requirement);
}

/** An example names the type, since an object in JavaScript is a table in Lua. */
export function demandType(value: unknown, field: string, example: unknown): void {
  if (typeof value !== typeof example) refuse(field, "of type " + typeof example);
}

/**
 * A time or a value in tenths, as `fallback` already is: rounded to the nearest, or `up`.
 * `least` is 1 where it must be above 0, and else 0.
 */
export function toTenths(
  amount: number | undefined,
  field: string,
  least: number,
  fallback?: Ticks,
  up?: boolean,
): Ticks {
  if (amount === undefined && fallback !== undefined) return fallback;
  if (!(typeof amount === "number" && amount >= 0 && amount <= Limit.Longest && amount + 1 > least))
    refuse(field, (least === 0 ? "0 to " : "0.1 to ") + Limit.Longest);
  // Only the fraction goes through floats: single ones would spoil a large whole part.
  const tenths = whole(amount!) * 10 + whole(((amount! % 1) * 1000 + (up ? 99 : 50)) / 100);
  return tenths === 0 ? least : tenths;
}

/** @inline */
export function toCount(count: number, field: string, most: number): number {
  if (!(typeof count === "number" && count > 0 && count <= most && count % 1 === 0))
    refuse(field, "1 to " + most);
  return whole(count);
}
