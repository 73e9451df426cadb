/** The built scheduler, as files for a board. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { InputError } from "../sim/errors";
import type { Language } from "../sim/local-modules";
import { packageFile } from "../sim/paths";
import type { BoardProfile } from "./profiles";
import type { BoardFile } from "./serial/files";

export type { Language };

export const languageOf = ({ platform }: BoardProfile): Language => (platform === "espruino" ? "js" : "lua");

/** Espruino's `require` looks for the bare name. */
export const fileNameOf = (module: string, language: Language): string =>
  language === "js" ? module : `${module}.lua`;

/** The source of `dstar` and of each optional `dstar_*`, by module name. `folder` holds another build. */
export function readScheduler(language: Language, folder?: string): Map<string, Buffer> {
  const place = folder ?? packageFile("dist", language === "js" ? "espruino" : "nodemcu");
  if (!existsSync(join(place, `dstar.${language}`))) {
    throw new InputError(`${place} has no dstar.${language}${folder ? "" : ": run `make build`"}`);
  }
  const files = readdirSync(place).filter((name) => new RegExp(`^dstar(_[a-z]+)?\\.${language}$`).test(name));
  return new Map(files.sort().map((name) => [parse(name).name, readFileSync(join(place, name))]));
}

/** One of boards/scripts, without the comments and indentation that would only cost time on the wire. */
export function readScript(script: string, language: Language, name: string): BoardFile {
  const kit = `boards/scripts/kit.${language === "js" ? "espruino.js" : "lua"}`;
  const file = packageFile(script === "kit" ? kit : `dist/engine/${script}.${language}`);
  const lines = readFileSync(file, "utf8")
    .split("\n")
    .map((line) => line.trim());
  const code = lines.filter((line) => line && !/^(\/\/|--|\/\*)/.test(line)).join("\n");
  return { name: fileNameOf(name, language), bytes: Buffer.from(code) };
}
