/** Turns a file's bytes into text, whatever saved it. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import iconv from "iconv-lite";
import { chardet } from "jschardet";
import { InputError } from "../errors";
import { LIMITS } from "./limits";
import { lineAt, type Source } from "./source";
import { quote } from "./wording";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "this is a folder, not a file",
  EACCES: "no permission to read it",
};

/** A pipe has no size to check beforehand, so it gets room for the limit. */
export function readBytes(source: Source): Buffer {
  const tooLarge = source.error(`the file is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`);
  let descriptor: number | undefined;
  try {
    descriptor = source.file === "-" ? 0 : openSync(source.file, "r");
    const { size } = fstatSync(descriptor);
    if (size > LIMITS.fileBytes) throw tooLarge;
    // Pages that are never written take no memory.
    const buffer = Buffer.allocUnsafeSlow((size || LIMITS.fileBytes) + 1);
    for (let filled = 0; filled < buffer.length;) {
      const length = readSync(descriptor, buffer, filled, buffer.length - filled, null);
      if (length === 0) return buffer.subarray(0, filled);
      filled += length;
    }
    throw size ? source.error("the file grew while it was being read") : tooLarge;
  } catch (error) {
    if (error === tooLarge) throw error;
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw source.error(CAUSES[code] ?? message);
  } finally {
    if (descriptor) closeSync(descriptor);
  }
}

/** A short file is too little evidence to choose among more code pages. */
const ENCODINGS = ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "windows-1252", "windows-1251"];

/** `encoding` is the one given, or else the one detected, if any was. */
export function decode(bytes: Buffer, given?: string): { text: string; encoding: string | null } {
  const encoding =
    given ?? chardet.detect(bytes, { includeEncodings: ENCODINGS, maxBytes: bytes.length || 1 }).encoding;
  return { text: iconv.decode(bytes, encoding ?? "utf-8"), encoding };
}

/** The file's text, with "\n" for every line end. Its lines keep their numbers. */
export function readText(source: Source, given?: string): string {
  if (given !== undefined && !iconv.encodingExists(given))
    throw new InputError(`unknown encoding ${quote(given)}`);
  const bytes = readBytes(source);
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString("hex", 0, 4))) {
    throw source.error("this is a spreadsheet or an archive: save the sheet as CSV");
  }
  const decoded = decode(bytes, given);
  const text = decoded.text.replace(/\r\n?/g, "\n").replace(/^```[\w ]*$/gm, "");
  const head = text.slice(0, 1024);
  if ((head.match(/[^\t-\r -\ufffc]/g)?.length ?? 0) > head.length / 16 + 4) {
    throw source.error("this is a binary file, not CSV, JSON or SimSo XML");
  }
  const guessed = !given && /^windows/i.test(decoded.encoding ?? "") && /\P{ASCII}\p{L}*/u.exec(text);
  if (guessed) {
    const cure = `if ${quote(guessed[0])} is wrong, use --encoding`;
    source.note(`not UTF-8, so read as ${decoded.encoding}; ${cure}`, lineAt(text, guessed.index));
  }
  return text;
}
