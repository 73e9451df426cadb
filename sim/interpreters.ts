/** Finds the interpreters that are installed on this machine. */
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { RunError } from "./errors";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The first of `names` that is on PATH. */
export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => join(folder, name + suffix))).find(isProgram);
}

function namedBy(variable: string): string[] {
  return (process.env[variable] ?? "")
    .split(delimiter)
    .filter(Boolean)
    .map((name) => {
      const path = isProgram(name) ? resolve(name) : findOnPath(name);
      if (!path) throw new RunError(`${variable} names ${name}, which is not a program`);
      return path;
    });
}

/** Espruino's Linux interpreter, if ESPRUINO_BIN is set. */
export const espruinoBin = (): string | undefined => namedBy("ESPRUINO_BIN")[0];

/** NodeMCU's `luac.cross` programs, from NODEMCU_LUAC. */
export const nodemcuLuacs = (): string[] => namedBy("NODEMCU_LUAC");

/** A stock Lua: the one that DSTAR_LUA names, or else the nearest to `version`. */
export function findLua(version: "5.1" | "5.3" = "5.3"): string {
  const lua = namedBy("DSTAR_LUA")[0] ?? findOnPath(`lua${version}`, "lua5.3", "lua5.1", "lua5.4", "lua");
  if (lua) return lua;
  throw new RunError("no Lua found: install one (apt install lua5.3, brew install lua), or set DSTAR_LUA");
}
