import type { FlashOptions } from "../boards/flash";
import { findProfile } from "../boards/profiles";
import { RunError } from "../sim/errors";
import { formatNumber, plural } from "../sim/workload/wording";
import { collect, Subcommand } from "./options";
import { printable, printNote, writeStdout } from "./output";
import { stderrProgress, withTarget, type TargetOptions } from "./target";

async function run(file: string, options: TargetOptions & FlashOptions): Promise<void> {
  const profile = findProfile(options.board);
  const { flash, planFlash } = await import("../boards/flash");
  const plan = await planFlash(file, profile, options);
  for (const slip of plan.application.slips) printNote(slip);
  const result = await withTarget(profile, { ...options, compiled: plan.compiled }, async (target) => ({
    ...(await flash(target, plan, stderrProgress())),
    path: target.path,
  }));
  const board = options.virtual ? `a virtual ${profile.name}` : `${profile.name} at ${result.path}`;
  const start = result.startsAtBoot ? "and starts at boot" : "as the launcher's app dstar";
  writeStdout(
    `${printable(file)} is on ${board} ${start}: ${plural(result.files.length, "file")} verified.\n`,
  );
  if (result.output) writeStdout(`The board says:\n${result.output.replace(/^/gm, "  ")}\n`);
  if (result.crashed) throw new RunError("the application failed as it started. Mend it, and flash again.");
  const isEspruino = profile.platform === "espruino";
  if (result.free === undefined)
    printNote("the board has not answered since it restarted. `dstar monitor` shows more");
  // A virtual Espruino has the host's memory.
  else if (!(isEspruino && options.virtual))
    writeStdout(`${formatNumber(result.free)} ${isEspruino ? "blocks of RAM" : "bytes of heap"} are left.\n`);
}

export default new Subcommand("flash", "upload the scheduler and an application, so that they start at boot")
  .application()
  .targetOptions()
  .option("--add <file>", "upload this file too; may be repeated", collect)
  .option("--luac <program>", "NodeMCU: precompile to .lc with this luac.cross; with --lfs, fill the LFS too")
  .option("--partition", "ESP8266, with --lfs and --luac: make the LFS partition, keeping the board's files")
  .option("--force", "go on despite old firmware, too little RAM, a likely stand-in, or other modules in LFS")
  .action(run);
