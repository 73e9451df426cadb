import type { Command } from "commander";
import type { BundleOptions } from "../boards/flash/bundle";
import { findProfile } from "../boards/profiles";
import { formatNumber, checkOutputs, printable, printNote, writeFileSafely, writeStdout } from "./output";
import { APPLICATION_HELP, BOARD_HELP, modulesOption, SCHEDULER_HELP } from "./target";

async function run(file: string, options: BundleOptions & { board: string; out?: string }): Promise<void> {
  const { board, out } = options;
  const profile = findProfile(board);
  const { bundle } = await import("../boards/flash/bundle");
  const { code, inputs, notes } = await bundle(file, profile, options);
  checkOutputs([out], [...inputs, board]);
  notes.forEach((note) => printNote(note));
  if (out === undefined) return writeStdout(code);
  writeFileSafely(out, code);
  console.error(`Wrote ${printable(out)}: ${formatNumber(Buffer.byteLength(code))} bytes`);
}

export function addBundle(program: Command): void {
  program
    .command("bundle")
    .description("write an application, its modules and the scheduler as one file, for any uploader")
    .argument("<app>", APPLICATION_HELP)
    .requiredOption("--board <name>", BOARD_HELP)
    .option("--out <file>", "where to write it (default: standard output)")
    .addOption(modulesOption())
    .option("--scheduler <folder>", SCHEDULER_HELP)
    .option("--force", "leave modules that are not found to the board, and include likely stand-ins")
    .action(run);
}
