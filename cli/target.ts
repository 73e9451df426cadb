/** The options of every command that talks to a board. */
import { Option, type Command } from "commander";
import { findProfile, type BoardProfile } from "../boards/profiles";
import type { Progress } from "../boards/serial/files";
import { DEFAULT_PATIENCE, type Target } from "../boards/serial/session";
import type { VirtualOptions } from "../boards/virtual";
import { InputError } from "../sim/errors";
import { integerBetween, numberBetween } from "./input";

export interface TargetOptions {
  board: string;
  port?: string;
  virtual?: boolean;
  baud?: number;
  timeout: number;
  scheduler?: string;
  lfs?: boolean;
}

export function addTargetOptions(command: Command): Command {
  return command
    .requiredOption("--board <name>", "a name from `dstar boards`, or a profile's file")
    .option("--port <path>", "the board's serial port")
    .addOption(new Option("--virtual", "use an emulated board instead of a port").conflicts("port"))
    .option("--baud <rate>", "the port's speed (default: the profile's)", integerBetween(300, 4_000_000))
    .option(
      "--timeout <seconds>",
      "how long the board may be silent",
      numberBetween(1, 3600),
      DEFAULT_PATIENCE / 1000,
    )
    .option("--scheduler <folder>", "use the build of the scheduler in this folder")
    .option("--lfs", "NodeMCU: take the scheduler from the board's LFS");
}

/** The profile, once the options are known to name a board. */
export function profileOf({ board, port, virtual }: TargetOptions): BoardProfile {
  const profile = findProfile(board);
  if (!port && !virtual) throw new InputError("give --port (`dstar boards` lists them), or --virtual");
  return profile;
}

export async function withTarget<T>(
  profile: BoardProfile,
  options: TargetOptions & VirtualOptions,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const patience = options.timeout * 1000;
  if (options.port)
    return work({ path: options.port, baudRate: options.baud ?? profile.baudRate, profile, patience });
  // A signal would skip the exit handlers that stop the interpreter.
  process.once("SIGINT", () => process.exit(130)).once("SIGTERM", () => process.exit(143));
  const { withVirtualBoard } = await import("../boards/virtual");
  return withVirtualBoard(profile, options, (target) => work({ ...target, patience }));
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
