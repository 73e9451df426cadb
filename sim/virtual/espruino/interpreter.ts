import type { Timeline } from "./timeline";

/** Espruino takes a function, or source code. */
export type Callback = ((...args: never[]) => unknown) | string;

/** What the parts of the virtual board need from the whole. */
export interface Interpreter {
  timeline: Timeline;
  /** Calls the script from the event loop: this costs time, and an error is reported, not thrown. */
  call(callback: Callback, args: unknown[], cost?: number): void;
  /** Throws an Error of the script's own realm. */
  fail(message: string): never;
}

export function checkCallback(interpreter: Interpreter, callback: unknown): asserts callback is Callback {
  if (typeof callback !== "function" && typeof callback !== "string") {
    interpreter.fail("Function or String not supplied!");
  }
}
