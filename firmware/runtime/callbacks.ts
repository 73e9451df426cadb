/** Calls the application's hooks, so that nothing which they throw gets out. */
import { log } from "../port";
import { options } from "./settings";

/** How many hooks are in progress. */
export let depth = 0;

export function call<First, Second>(
  name: string,
  hook: (first: First, second: Second) => void,
  first: First,
  second?: Second,
): void {
  depth++;
  try {
    hook(first, second!);
  } catch (error) {
    report(error, name, hook);
  }
  depth--;
}

/** What `onError` itself throws goes to the console. */
export function report(error: unknown, name: string, thrower?: unknown): void {
  if (options.onError && options.onError !== thrower) call(name, options.onError, error, name);
  else log(error, name);
}
