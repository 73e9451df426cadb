/** Runs a script on an interpreter, beside the built modules. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../sim/paths";

/** A script's first lines. The modules go into RAM, because the Linux interpreter's Storage is a slow file. */
export function espruinoModules(): string {
  return readdirSync(packageFile("dist/espruino"))
    .filter((file) => file.endsWith(".js"))
    .map((file) => [file.slice(0, -".js".length), readFileSync(packageFile("dist/espruino", file), "utf8")])
    .map(([name, code]) => `Modules.addCached("${name}", ${JSON.stringify(code)});\n`)
    .join("");
}

/** A script's first line, which finds the modules and opens a board. */
export const luaBoard = (): string =>
  `package.path = ${JSON.stringify(packageFile("dist/nodemcu/?.lua"))} local board = dofile(${JSON.stringify(packageFile("bench/board.lua"))})\n`;

/** Runs `script` in a folder that holds only `files`. Returns what it printed, or else the file `read` that it left. */
export function runScript(
  command: string[],
  script: string,
  files: Record<string, string> = {},
  read?: string,
): string {
  const folder = mkdtempSync(join(tmpdir(), "dstar-bench-"));
  try {
    for (const [name, text] of Object.entries({ ...files, script })) writeFileSync(join(folder, name), text);
    const printed = execFileSync(command[0], [...command.slice(1), "script"], {
      cwd: folder,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
      timeout: 600_000,
    });
    // Espruino exits with 0 after an error.
    if (!printed.includes("finished") || /Uncaught|dstar: error/.test(printed))
      throw new Error(`the script failed: ${printed}`);
    return read ? readFileSync(join(folder, read), "utf8") : printed;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The numbers that a script printed after the word "finished". */
export function figuresIn(printed: string): number[] {
  return /finished(.*)/.exec(printed)![1].trim().split(/\s+/).map(Number);
}

let isClockBuilt = false;

/** The start of a command line for Espruino, whose clock then runs `slowdown` times as fast and skips every sleep. */
export function withClock(slowdown: number): string[] {
  const library = packageFile(".cache", "slow-clock.so");
  if (!isClockBuilt) {
    mkdirSync(packageFile(".cache"), { recursive: true });
    execFileSync("cc", ["-O2", "-shared", "-fPIC", "-o", library, packageFile("bench/slow-clock.c")]);
    isClockBuilt = true;
  }
  return ["env", `LD_PRELOAD=${library}`, `SLOWDOWN=${slowdown}`];
}
