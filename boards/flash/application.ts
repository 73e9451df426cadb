/** Reads a user's application, and works out what else the board needs in order to run it. */
import { dirname, extname, join, relative, sep } from "node:path";
import { compileForEspruino, compileForNodemcu } from "../../sim/compile";
import { checkEspruino } from "../../sim/compile/check-espruino";
import { checkLua } from "../../sim/compile/check-lua";
import { InputError } from "../../sim/errors";
import { findModule, moduleFolders, sourceNameOf, STAND_INS } from "../../sim/local-modules";
import { optionalModulesFor } from "../../sim/optional-modules";
import { findSlips } from "../../sim/slips";
import { ANYTHING } from "../../sim/usage";
import { Source as UserFile } from "../../sim/workload/source";
import { decode, readBytes } from "../../sim/workload/text";
import { printable, quote } from "../../sim/workload/wording";
import { fileNameOf, type Language } from "../modules";
import { espruino } from "../serial/espruino";
import type { BoardFile } from "../serial/files";
import { nodemcu } from "../serial/nodemcu";
import { scanRequires, type Load } from "./requires";

export const APPLICATION = "dstar_app";

export interface Source extends BoardFile {
  /** What `require` calls it. */
  module: string;
  /** Where it lies on this computer. */
  path: string;
}

/** Something that the application loads, and that only the board can supply. */
export interface Need extends Load {
  /** The file that loads it. */
  path: string;
}

export interface Application {
  /** The application, then the user's own modules that it requires. */
  sources: Source[];
  /** The optional modules of the scheduler that its code asks for. */
  modules: string[];
  needs: Need[];
  /** Likely mistakes in the use of the scheduler, in words. */
  slips: string[];
}

const LONGEST_NAME = { js: espruino.longestName, lua: nodemcu.longestName };

/** Here "-" is a name like any other, and not the standard input. */
export const bytesOf = (file: string): Buffer => readBytes(new UserFile(file === "-" ? "./-" : file));

/** Unicode becomes plain UTF-8, for either interpreter. A code page's bytes stay: a display may want them. */
function readSource(file: string, language: Language): Buffer {
  const saved = bytesOf(file);
  const { text, encoding } = decode(saved);
  const bytes = /^utf/i.test(encoding ?? "") ? Buffer.from(text) : saved;
  // Espruino would take all that follows a `//` as a comment.
  if (language === "js" && /\r(?!\n)/.test(bytes.toString())) {
    throw new InputError(`${file} has lines that end in CR alone. Save it with LF or CRLF`);
  }
  (language === "js" ? checkEspruino : checkLua)(bytes.toString(), file);
  return bytes;
}

async function readEntry(file: string, language: Language): Promise<Buffer> {
  const extension = extname(file).toLowerCase();
  if (extension === `.${language}`) return readSource(file, language);
  if (extension === ".ts") {
    bytesOf(file);
    return Buffer.from(await (language === "js" ? compileForEspruino : compileForNodemcu)(file));
  }
  const takes = language === "js" ? "Espruino takes JavaScript (.js)" : "NodeMCU takes Lua (.lua)";
  throw new InputError(`${file}: ${takes} or TypeScript (.ts). Is --board right?`);
}

/** Checks that a board can hold a file of this name, and that it would displace nothing of ours. */
export function toBoardFile(name: string, bytes: Buffer, language: Language): BoardFile {
  if (!/^[\w./-]+$/.test(name) || name.length > LONGEST_NAME[language]) {
    throw new InputError(
      `${name}: a name on this board has at most ${LONGEST_NAME[language]} letters, digits, and _ . / -`,
    );
  }
  if (/^(dstar($|[_.])|init\.lua$|\.boot|\.varimg$)/.test(name)) {
    throw new InputError(`${name}: flash needs this name on the board. Rename the file`);
  }
  return { name, bytes: bytes.length > 0 ? bytes : Buffer.from("\n") };
}

/** Such as `app.js:3: require("x")`. For TypeScript the line would be that of the compiled code. */
export const describeNeed = ({ path, line, by, name }: Need): string =>
  `${printable(path)}${/\.ts$/i.test(path) ? "" : `:${line}`}: ${by}(${quote(name)})`;

/** The names of the files on a board that would meet a need. */
export function filesFor({ by, name }: Load, language: Language): string[] {
  if (by === "dofile" || language === "js") return [name];
  const source = sourceNameOf(name, language);
  return [source, source.replace(/lua$/, "lc")];
}

/** `uploaded` names the files that go onto the board in any case. */
export async function readApplication(
  file: string,
  language: Language,
  uploaded: string[] = [],
): Promise<Application> {
  const entry = await readEntry(file, language);
  if (entry.toString().trim() === "") throw new InputError(`${file} has no code`);
  const sources = [
    { module: APPLICATION, path: file, name: fileNameOf(APPLICATION, language), bytes: entry },
  ];
  const modules = new Set<string>();
  const added = new Set(uploaded);
  const needs: Need[] = [];
  // The list grows as it is walked.
  for (const { path, bytes } of sources) {
    for (const module of optionalModulesFor(bytes.toString(), language)) modules.add(module);
    const found = scanRequires(bytes, language);
    for (const name of found.added) added.add(name);
    for (const need of found.loads.map((load) => ({ ...load, path }))) {
      const [{ name: module }, [name]] = [need, filesFor(need, language)];
      if (need.by === "dofile") needs.push(need);
      else if (module.startsWith("dstar_")) modules.add(module);
      else if (module !== "dstar" && !uploaded.includes(name) && !sources.some((one) => one.name === name)) {
        const source = findModule(moduleFolders(file), module, language);
        if (!source) needs.push(need);
        else if (!relative(dirname(file), source).startsWith(STAND_INS + sep)) {
          const bytes = readSource(source, language);
          sources.push({ module, path: source, ...toBoardFile(name, bytes, language) });
        } else if (!need.guarded)
          throw new InputError(`${describeNeed(need)} is a stand-in, and none goes onto a board`);
      }
    }
  }
  const unmet = needs
    .filter((need) => ![need.name, ...filesFor(need, language)].some((name) => added.has(name)))
    .map((need) => ({ ...need, guarded: need.guarded || added.has(ANYTHING) }));
  const lost = unmet.find(({ name, guarded }) => name.startsWith("./") && !guarded);
  if (lost) {
    const path = join(dirname(file), sourceNameOf(lost.name, language));
    throw new InputError(`${describeNeed(lost)} needs ${printable(path)}: no such file`);
  }
  const slips = sources.flatMap(({ path, bytes }) => findSlips(bytes.toString(), path, language));
  return { sources, modules: [...modules], needs: unmet, slips };
}
