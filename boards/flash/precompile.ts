/** Bytecode and LFS images for NodeMCU, from the luac.cross that was built with the user's firmware. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { InputError } from "../../sim/errors";
import { findOnPath } from "../../sim/interpreters";
import type { BoardFile } from "../serial/files";
import { GET_LUAC } from "../serial/lfs";

export interface Compiled extends BoardFile {
  /** What it was compiled from. */
  from: BoardFile[];
}

export function runLuac(luac: string, options: string[], from: BoardFile[]): { bytes: Buffer; said: string } {
  const program = findOnPath(luac) ?? resolve(luac);
  const folder = mkdtempSync(join(tmpdir(), "dstar-luac-"));
  try {
    // The names are compiled in, and show in errors.
    const names = from.map(({ name }) => basename(name));
    const out = join(folder, "out", "code");
    mkdirSync(join(folder, "out"));
    from.forEach(({ bytes }, index) => writeFileSync(join(folder, names[index]), bytes));
    const { error, status, stdout, stderr } = spawnSync(program, [...options, "-o", out, "--", ...names], {
      cwd: folder,
      encoding: "utf8",
    });
    if (error)
      throw new InputError(`--luac names ${luac}, which is not a program that can be run. ${GET_LUAC}`);
    if (status !== 0) throw new InputError(`${luac} cannot compile ${names.join(", ")}: ${stderr.trim()}`);
    if (!existsSync(out)) throw new InputError(`${luac} wrote no bytecode. Is it luac.cross?`);
    return { bytes: readFileSync(out), said: stdout };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Turns NAME.lua into NAME.lc. Stripping saves heap, and takes the line numbers out of errors. */
export function precompile(luac: string, source: BoardFile, strip: boolean): Compiled {
  const { bytes } = runLuac(luac, strip ? ["-s"] : [], [source]);
  return { name: source.name.replace(/\.lua$/, ".lc"), bytes, from: [source] };
}
