/** The options of every command that talks to a board. */
import { Option, type Command } from "commander";
import { findProfile, type BoardProfile } from "../boards/profiles";
import type { Progress } from "../boards/serial/files";
import { describePort, findPort } from "../boards/serial/find-port";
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

export const BOARD_HELP = "a name from `dstar boards`, or a profile's file";
export const APPLICATION_HELP = "JavaScript or TypeScript for Espruino; Lua or TypeScript for NodeMCU";
export const SCHEDULER_HELP = "use the build of the scheduler in this folder";

export const modulesOption = (): Option =>
  new Option(
    "--modules <names>",
    "optional modules to include regardless, such as dover,trace; or all",
  ).argParser((names) => names.split(","));

export function addPortOptions(command: Command): Command {
  return command
    .requiredOption("--board <name>", BOARD_HELP)
    .option("--port <path>", "the board's serial port (default: the only likely one)")
    .addOption(new Option("--virtual", "use an emulated board instead of a port").conflicts("port"))
    .option("--baud <rate>", "the port's speed (default: the profile's)", integerBetween(300, 4_000_000))
    .option(
      "--timeout <seconds>",
      "how long the board may be silent",
      numberBetween(1, 3600),
      DEFAULT_PATIENCE / 1000,
    );
}

export function addTargetOptions(command: Command): Command {
  return addPortOptions(command)
    .option("--scheduler <folder>", SCHEDULER_HELP)
    .option("--lfs", "NodeMCU: take the scheduler from the board's LFS");
}

export const profileOf = ({ board }: TargetOptions): BoardProfile => findProfile(board);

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
