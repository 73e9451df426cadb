import type { BundleOptions } from "../boards/flash/bundle";
import { findProfile } from "../boards/profiles";
import { Subcommand } from "./options";
import { formatNumber, checkOutputs, printable, printNote, writeFileSafely, writeStdout } from "./output";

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

export default new Subcommand(
  "bundle",
  "write an application and the scheduler as one file, for any uploader",
)
  .application()
  .board()
  .scheduler()
  .option("--out <file>", "where to write it (default: standard output)")
  .option("--force", "leave modules that are not found to the board, and include likely stand-ins")
  .action(run);
