import { FIGURES, PROFILES, toProfileFile, type BoardProfile, type FigureName } from "../boards/profiles";
import { listPorts } from "../boards/serial/find-port";
import { Subcommand } from "./options";
import { formatNumber, printJson, printNote, printParagraphs, textTable } from "./output";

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
  if (json) return printJson({ boards: PROFILES.map(toProfileFile), ports });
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
  printParagraphs(
    textTable([["board", ...FIGURES, "what it is"], ...boards]),
    "~ is estimated. The rest is read from the platform's source. None is measured: `dstar calibrate` does that.",
    ports.length > 0 ? textTable([["port", "maker", "USB id"], ...portRows]) : "No serial ports found.",
  );
}

export default new Subcommand("boards", "list the board profiles and the serial ports").json().action(run);
