/** The user's input is at fault, and the message says how. The command line exits with status 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** A board, or an interpreter, failed. The message names the likely cure. The command line exits with 1. */
export class RunError extends Error {
  override name = "RunError";
}
