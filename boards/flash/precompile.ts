/** Bytecode for NodeMCU, from the luac.cross that was built with the user's firmware. */
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { InputError } from "../../sim/errors";
import { findOnPath } from "../../sim/interpreters";
import type { BoardFile } from "../serial/files";

/** Turns NAME.lua into NAME.lc. Stripping saves heap, and takes the line numbers out of errors. */
export function precompile(luac: string, { name, bytes }: BoardFile, strip: boolean): BoardFile {
  const program = findOnPath(luac) ?? resolve(luac);
  const folder = mkdtempSync(join(tmpdir(), "dstar-luac-"));
  try {
    // The name is compiled in, and shows in errors.
    const source = basename(name);
    mkdirSync(join(folder, "out"));
    writeFileSync(join(folder, source), bytes);
    const options = [...(strip ? ["-s"] : []), "-o", "out/code.lc", "--", source];
    const { error, status, stderr } = spawnSync(program, options, { cwd: folder, encoding: "utf8" });
    if (error) throw new InputError(`--luac names ${luac}, which is not a program that can be run`);
    if (status !== 0) throw new InputError(`${luac} cannot compile ${name}: ${stderr.trim()}`);
    return { name: name.replace(/\.lua$/, ".lc"), bytes: readFileSync(join(folder, "out", "code.lc")) };
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`${luac} wrote no bytecode. Is it luac.cross?`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
