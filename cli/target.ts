/** The way from a command's options to a board. */
import type { BoardProfile } from "../boards/profiles";
import type { Progress } from "../boards/serial/files";
import { describePort, findPort } from "../boards/serial/find-port";
import type { Target } from "../boards/serial/session";
import type { VirtualOptions } from "../boards/virtual";
import { InputError } from "../sim/errors";

export interface TargetOptions {
  board: string;
  port?: string;
  virtual?: boolean;
  baud?: number;
  timeout: number;
  scheduler?: string;
  lfs?: boolean;
}

async function choosePort(profile: BoardProfile): Promise<string> {
  const port = await findPort(profile);
  console.error(`Using ${describePort(port)}, the only port that looks like ${profile.name}`);
  return port.path;
}

export async function withTarget<T>(
  profile: BoardProfile,
  options: TargetOptions & VirtualOptions,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const waiting = { patience: options.timeout * 1000, onWait: stderrProgress().say };
  if (!options.virtual) {
    // An unset variable in a script must not fall back on whichever board is plugged in.
    if (options.port === "") throw new InputError("--port is empty");
    const path = options.port ?? (await choosePort(profile));
    return work({ path, baudRate: options.baud ?? profile.baudRate, profile, ...waiting });
  }
  // A signal would skip the exit handlers that stop the interpreter.
  if (process.listenerCount("SIGINT") === 0) {
    process.once("SIGINT", () => process.exit(130)).once("SIGTERM", () => process.exit(143));
  }
  const { withVirtualBoard } = await import("../boards/virtual");
  return withVirtualBoard(profile, options, (target) => work({ ...target, ...waiting }));
}

/** A terminal gets one line that changes, and a log a line for each step. */
export function stderrProgress(): Progress {
  const { isTTY } = process.stderr;
  let current = "";
  return {
    say: (message) => console.error(isTTY ? `\x1b[K${message}` : message),
    advance(step, fraction) {
      if (isTTY) process.stderr.write(`\x1b[K${step}: ${Math.floor(100 * fraction)}%\r`);
      else if (step !== current) console.error(step);
      current = step;
    },
  };
}
