import { findProfile, toProfileFile } from "../boards/profiles";
import { overheadsOf, speedOf } from "../sim/board-model";
import { Subcommand } from "./options";
import { checkOutputs, printable, textTable, writeFileSafely, writeStdout } from "./output";
import { stderrProgress, withTarget, type TargetOptions } from "./target";

async function run(options: TargetOptions & { out?: string; json?: boolean }): Promise<void> {
  const base = findProfile(options.board);
  // A profile's name is the user's text, and must not lead to another folder.
  const out = options.out ?? `${base.name.replace(/[^\w-]+/g, "-")}.profile.json`;
  checkOutputs([out]);
  const { calibrate, MEASURED } = await import("../boards/calibrate");
  const measured = await withTarget(base, options, (target) => calibrate(target, stderrProgress(), options));
  const json = `${JSON.stringify(toProfileFile(measured.profile), null, 2)}\n`;
  writeFileSafely(out, json);
  if (options.json) return writeStdout(json);
  const before = { ...base, ...overheadsOf(base) };
  const rows = MEASURED.map((name): string[] => {
    const { median, worst, high } = measured[name];
    return [name, ...[median, worst, high, before[name]].map((time) => `${time} ms`)];
  });
  rows.push(["speed", "", "", ...[measured.profile, base].map((one) => `${+speedOf(one).toPrecision(3)}×`)]);
  writeStdout(`${textTable([["figure", "median", "worst", "saved", "before"], ...rows])}\n\n`);
  if (options.virtual) writeStdout("These describe the virtual board, not any hardware.\n");
  writeStdout(`Saved. Give --board ${printable(out)} to sim, flash or hil.\n`);
}

export default new Subcommand("calibrate", "measure a board's speed, overheads and latency, as a profile")
  .targetOptions()
  .option("--out <file>", "where to save it (default: BOARD.profile.json)")
  .json("print the profile instead of the summary")
  .action(run);
