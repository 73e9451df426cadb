/** Turns the application's arguments into whole numbers, or refuses them by name. */
import { Limit, type Ticks } from "./port";

export function demand(holds: unknown, field: string, requirement: string): void {
  if (!holds) throw Error("dstar: " + field + " must be " + requirement);
}

export function demandType(value: unknown, field: string, kind: string): void {
  demand(typeof value === kind, field, "of type " + kind);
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
  demand(
    typeof amount === "number" && amount >= 0 && amount <= Limit.Longest && amount + 1 > least,
    field,
    (least === 0 ? "0" : "0.1") + " to 86400000",
  );
  // Only the fraction goes through floats: single ones would spoil a large whole part.
  return Math.max(
    Math.floor(amount!) * 10 + Math.floor(((amount! % 1) * 1000 + (up ? 99 : 50)) / 100),
    least,
  );
}

export function toCount(count: number, field: string, most: number): number {
  demand(typeof count === "number" && count > 0 && count <= most && count % 1 === 0, field, "1 to " + most);
  return Math.floor(count);
}
