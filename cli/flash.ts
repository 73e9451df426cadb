import type { Command } from "commander";
import type { FlashOptions } from "../boards/flash";
import { plural } from "../sim/workload/wording";
import { printable, printNote, writeStdout } from "./output";
import { addTargetOptions, profileOf, stderrProgress, withTarget, type TargetOptions } from "./target";

const collect = (name: string, earlier: string[] = []) => [...earlier, name];

async function run(file: string, options: TargetOptions & FlashOptions): Promise<void> {
  const profile = profileOf(options);
  const { flash, planFlash } = await import("../boards/flash");
  const plan = await planFlash(file, profile, options);
  if (profile.platform === "nodemcu-esp8266" && !options.lfs && !options.luac) {
    printNote(
      "compiling the scheduler may take more heap than an ESP8266 has. Prefer --lfs, or else --luac.",
    );
  }
  const result = await withTarget(profile, options, (target) => flash(target, plan, stderrProgress()));
  const board = options.virtual ? `a virtual ${profile.name}` : `${profile.name} at ${options.port}`;
  writeStdout(
    `${printable(file)} is on ${board} and starts at boot: ${plural(result.files.length, "file")} verified.\n`,
  );
  if (result.output) writeStdout(`The board says:\n${result.output.replace(/^/gm, "  ")}\n`);
  if (result.crashed) printNote("the application failed as it started. Mend it, and flash again.");
}

export function addFlash(program: Command): void {
  addTargetOptions(program.command("flash"))
    .description("upload the scheduler and an application, so that they start at boot")
    .argument("<app>", "JavaScript or TypeScript for Espruino; Lua or TypeScript for NodeMCU")
    .option(
      "--modules <names>",
      "optional modules to upload regardless: dover,edf,trace,steps or all",
      (names) => names.split(","),
    )
    .option("--add <file>", "upload this file too; may be repeated", collect)
    .option("--luac <program>", "NodeMCU: precompile to .lc with this luac.cross")
    .action(run);
}
