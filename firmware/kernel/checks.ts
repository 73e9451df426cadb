/** Turns the application's arguments into whole numbers, or refuses them by name. */
import { IS_JS } from "../language";
import { Limit } from "../numbers";
import { whole } from "../port";
import type { Kernel, Task } from "./records";

/** The caller tests first, since putting a message together takes longer than the test. */
export function refuse(field: string, requirement: string): void {
  const message = "dstar: " + field + " must be " + requirement;
  throw IS_JS ? Error(message) : message;
}

/** An example names the type, since an object in JavaScript is a table in Lua. */
export function demandType(value: unknown, field: string, example: unknown): void {
  if (typeof value !== typeof example) refuse(field, "of type " + typeof example);
}

/**
 * A time or a value in tenths, as `fallback` already is: rounded to the nearest, or up if it is a cost.
 * `least` is 1 where it must be above 0, and else 0.
 */
export function toTenths(
  amount: number | undefined,
  field: string,
  least: number,
  fallback?: number,
): number {
  if (amount == null && fallback != null) return fallback;
  if (!(typeof amount === "number" && amount >= 0 && amount <= Limit.Longest && amount + 1 > least))
    refuse(field, (least === 0 ? "0 to " : "0.1 to ") + Limit.Longest);
  // Only the fraction goes through floats: single ones would spoil a large whole part.
  const fraction = Math.floor(((amount! % 1) * 1000 + (field === "cost" ? 99 : 50)) / 100);
  return Math.max(Math.floor(amount!) * 10 + fraction, least);
}

export function toCount(count: number, field: string, most: number): number {
  if (!(typeof count === "number" && count > 0 && count <= most && count % 1 === 0))
    refuse(field, "1 to " + most);
  return whole(count);
}

/** Refuses what is not one of this scheduler's tasks, and one with no deadline where nothing stands in for that. */
export function demandTask(kernel: Kernel, task: Task, needsDeadline?: boolean): void {
  if (!((IS_JS ? task : typeof task === "object") && task.kernel === kernel)) refuse("task", "from task()");
  if (needsDeadline && !task.window) refuse("deadline", "given");
}
