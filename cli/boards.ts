import type { Command } from "commander";
import { FIGURES, PROFILES, toProfileFile, type BoardProfile, type FigureName } from "../boards/profiles";
import { listPorts } from "../boards/serial/find-port";
import { formatNumber, printNote, textTable, writeStdout } from "./output";

function describe(profile: BoardProfile, figure: FigureName): string {
  const value = profile[figure];
  if (value === undefined) return "";
  const memory = profile.platform === "espruino" ? " blocks" : " KB";
  const unit = figure === "memory" ? memory : figure === "speed" ? "×" : " ms";
  return `${profile.basis[figure] === "estimated" ? "~" : ""}${formatNumber(value)}${unit}`;
}

async function run({ json }: { json?: boolean }): Promise<void> {
  const ports = await listPorts().catch((error: Error) => {
    // On Linux, serialport asks udevadm, which containers often lack.
    printNote(`cannot list the serial ports (${error.message}). A --port still works.`);
    return [];
  });
  if (json)
    return writeStdout(`${JSON.stringify({ boards: PROFILES.map(toProfileFile), ports }, null, 2)}\n`);
  const boards = PROFILES.map((profile) => [
    profile.name,
    ...FIGURES.map((figure) => describe(profile, figure)),
    profile.title,
  ]);
  const portRows = ports.map(({ path, manufacturer, vendorId, productId }) => [
    path,
    manufacturer ?? "",
    vendorId ? `${vendorId}:${productId}` : "",
  ]);
  const parts = [
    textTable([["board", ...FIGURES, "what it is"], ...boards]),
    "~ is estimated. The rest is read from the platform's source. None is measured: `dstar calibrate` does that.",
    ports.length > 0 ? textTable([["port", "maker", "USB id"], ...portRows]) : "No serial ports found.",
  ];
  writeStdout(`${parts.join("\n\n")}\n`);
}

export function addBoards(program: Command): void {
  program
    .command("boards")
    .description("list the board profiles and the serial ports")
    .option("--json", "print JSON")
    .action(run);
}
