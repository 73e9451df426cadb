/** Calls the application's hooks, so that nothing which they throw gets out. */
import { log } from "../port";
import { options } from "./settings";

/** How many hooks are in progress. */
export let depth = 0;

/** What the hook throws goes to `report`, or if that is the caller, to the console. */
export function call<First, Second>(
  name: string,
  hook: (first: First, second: Second) => void,
  first: First,
  second?: Second,
  isReport?: boolean,
): void {
  depth++;
  try {
    hook(first, second!);
  } catch (error) {
    report(error, name, isReport);
  }
  depth--;
}

export function report(error: unknown, name: string, isFromReport?: boolean): void {
  if (options.onError && !isFromReport) call(name, options.onError, error, name, true);
  else log(error, name);
}
