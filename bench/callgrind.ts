/** Counts the machine instructions that parts of a script take. Unlike time, the count repeats. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Interpreter {
  name: string;
  program: string;
  language: "js" | "lua";
}

/** A statement that calls a C function which nothing else in these scripts does, and that function. */
export const MARK = {
  js: { statement: "Math.atan(1);", symbol: "jswrap_math_atan" },
  lua: { statement: "os.clock();", symbol: "clock" },
};

/** Runs `script` in an empty folder that also holds `files`, and returns what it printed. */
export function runScript(
  command: string[],
  script: string,
  files: Record<string, string> = {},
  read = "",
): string {
  const folder = mkdtempSync(join(tmpdir(), "dstar-bench-"));
  try {
    for (const [name, text] of Object.entries({ ...files, script })) writeFileSync(join(folder, name), text);
    const printed = execFileSync(command[0], [...command.slice(1), "script"], {
      cwd: folder,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
    });
    // Espruino exits with 0 after an error.
    if (!printed.includes("finished") || printed.includes("Uncaught"))
      throw new Error(`the script failed: ${printed}`);
    return read ? readFileSync(join(folder, read), "utf8") : printed;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The instructions between each mark in `script` and the next. It must print "finished". */
export function countBetweenMarks(
  { program, language }: Interpreter,
  script: string,
  files?: Record<string, string>,
): number[] {
  const options = [`--dump-before=${MARK[language].symbol}`, "--combine-dumps=yes", "--dump-line=no"];
  const command = ["valgrind", "--tool=callgrind", "--callgrind-out-file=counts", ...options, program];
  const counts = runScript(command, script, files, "counts");
  return [...counts.matchAll(/^totals: (\d+)/gm)].map((match) => Number(match[1])).slice(1, -1);
}
