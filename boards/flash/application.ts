/** Reads a user's application, and works out what else the board needs in order to run it. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { compileForEspruino, compileForNodemcu } from "../../sim/compile";
import { checkEspruino } from "../../sim/compile/check-espruino";
import { checkLua } from "../../sim/compile/check-lua";
import { InputError } from "../../sim/errors";
import { optionalModulesFor } from "../../sim/optional-modules";
import { fileNameOf, type Language } from "../modules";
import type { BoardFile } from "../serial/files";

export const APPLICATION = "dstar_app";

export interface Application {
  /** The application, then the user's own modules that it requires. */
  files: BoardFile[];
  /** The optional modules of the scheduler that its code asks for. */
  modules: string[];
}

/** A string, which is kept, or else a comment. */
const STRING_OR_COMMENT = {
  js: /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`)|\/\/.*|\/\*[^]*?\*\//g,
  lua: /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\[(=*)\[[^]*?\]\2\])|--\[(=*)\[[^]*?\]\3\]|--.*/g,
};

const REQUIRE = /\brequire\s*[(,]?\s*["']([^"'\n]+)["']/g;
const LONGEST_NAME = { js: 28, lua: 31 };

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "no such file" : code === "EISDIR" ? "this is a folder" : message;
    throw new InputError(`${file}: ${cause}`);
  }
}

/** The file's own bytes; but neither interpreter takes a byte-order mark, or UTF-16. */
function readSource(file: string, language: Language): Buffer {
  let bytes = readBytes(file);
  const mark = bytes.toString("hex", 0, 3);
  if (mark === "efbbbf") bytes = bytes.subarray(3);
  else if (/^(fffe|feff)/.test(mark)) {
    bytes = Buffer.from(new TextDecoder(mark.startsWith("fffe") ? "utf-16le" : "utf-16be").decode(bytes));
  }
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
    readBytes(file);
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

/** A required name with no file beside the application is taken to be on the board already. */
export async function readApplication(file: string, language: Language): Promise<Application> {
  const entry = await readEntry(file, language);
  if (entry.toString().trim() === "") throw new InputError(`${file} has no code`);
  const files = [{ name: fileNameOf(APPLICATION, language), bytes: entry }];
  const modules = new Set<string>();
  const seen = new Set<string>();
  // The list grows as it is walked.
  for (const { bytes } of files) {
    const code = bytes.toString().replace(STRING_OR_COMMENT[language], "$1");
    for (const module of optionalModulesFor(code)) modules.add(module);
    for (const [, module] of code.matchAll(REQUIRE)) {
      if (seen.has(module) || module === "dstar") continue;
      seen.add(module);
      const path = language === "js" ? module.replace(/\.js$/, "") : module.replaceAll(".", "/");
      const source = join(dirname(file), `${path}.${language}`);
      if (module.startsWith("dstar_")) modules.add(module);
      else if (existsSync(source) || module.startsWith(".")) {
        const name = language === "js" ? module : `${path}.lua`;
        files.push(toBoardFile(name, readSource(source, language), language));
      }
    }
  }
  return { files, modules: [...modules] };
}
