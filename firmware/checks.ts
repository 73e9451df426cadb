/** Turns the application's arguments into whole numbers, or refuses them by name. */
import { Limit, type Ticks } from "./port";

export function demand(holds: unknown, field: string, requirement: string): void {
  if (!holds) throw Error("dstar: " + field + " must be " + requirement);
}

/** Tenths from a time or a value: at least 1 if it must be `positive`. */
export function toTenths(amount: number, field: string, positive?: boolean): Ticks {
  demand(
    typeof amount === "number" && (positive ? amount > 0 : amount >= 0) && amount <= Limit.Longest,
    field,
    positive ? "above 0 and at most 86400000" : "from 0 to 86400000",
  );
  // Only the fraction goes through floats: single ones would spoil a large whole part.
  const whole = Math.floor(amount);
  const tenths = whole * 10 + Math.floor(((amount - whole) * 20 + 1) / 2);
  return positive && tenths === 0 ? 1 : tenths;
}

export function toCount(count: number, field: string, most: number): number {
  demand(
    typeof count === "number" && count >= 1 && count <= most && count % 1 === 0,
    field,
    "a whole number from 1 to " + most,
  );
  return Math.floor(count);
}

export function toCallback<Callback>(callback: Callback, field: string): Callback {
  demand(callback === undefined || typeof callback === "function", field, "a function");
  return callback;
}
