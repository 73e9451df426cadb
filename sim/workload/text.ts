/** Turns a file's bytes into text, whatever saved it. */
import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import iconv from "iconv-lite";
import { InputError } from "../errors";
import { LIMITS } from "./limits";
import { countLineEnds, type Source } from "./source";
import { quote } from "./wording";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "this is a folder, not a file",
  EACCES: "no permission to read it",
};

/** A pipe has no size to check beforehand, so it gets room for the limit. */
function readBytes(source: Source): Buffer {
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

/** The encoding that the first bytes reveal: by a byte-order mark, or by the zeros of UTF-16. */
function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  if (start === "fffe0000" || start === "0000feff") return "utf-32";
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return "utf-16le";
  if (/^(feff|00(?!00)..00(?!00)..)/.test(start)) return "utf-16be";
  return undefined;
}

const decodeLatin = (raw: string, encoding: string) => iconv.decode(Buffer.from(raw, "latin1"), encoding);

/** Each code page with the shape of a word that is really written in it. */
const CODE_PAGES: [string, RegExp][] = [
  ["windows-1251", /^[«№]?(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+)»?$/],
  ["windows-1252", /^(?!.*[^ -~]{4})[ -~À-ÿŒœŠšŽžŸµ°§±²³·«»€£©®™–—‘’“”„…\u00a0]+$/],
];

/** A code page leaves no mark. The numbers read the same in all of them, so only names are at risk. */
function guessCodePage(bytes: Buffer, source: Source): string {
  const raw = bytes.toString("latin1");
  const WORD = /[A-Za-z\x80-\xff]+/g;
  const isForeign = (word: string) => /[\x80-\xff]/.test(word) && !isUtf8(Buffer.from(word, "latin1"));
  const words: string[] = [];
  let line = 0;
  for (const { 0: word, index } of raw.matchAll(WORD)) {
    if (!isForeign(word)) continue;
    line ||= countLineEnds(raw, index) + 1;
    if (words.push(word) === 1000) break;
  }
  const encoding = CODE_PAGES.find(
    ([name, shape]) =>
      words.every((word) => shape.test(decodeLatin(word, name))) &&
      // A lone "à" or "µ" is a Cyrillic letter too.
      (name === "windows-1252" || words.some((word) => word.length > 2)),
  )?.[0];
  if (!encoding) {
    const cure = "save it as UTF-8, or give its code page with --encoding (such as gbk, shift_jis or cp1250)";
    throw source.error(`the text is not UTF-8: ${cure}`, line);
  }
  const sample = quote(decodeLatin(words[0], encoding));
  source.note(`not UTF-8, so read as ${encoding}; if ${sample} is wrong, use --encoding`, line);
  // A file that two editors have touched may be UTF-8 in part. Only then is it read word by word, which is slow.
  if (!/[\xc2-\xf4][\x80-\xbf]/.test(raw)) {
    // Windows-1252 is Latin-1 but for one block.
    return encoding === "windows-1252" && !/[\x80-\x9f]/.test(raw) ? raw : iconv.decode(bytes, encoding);
  }
  return raw.replace(WORD, (word) => decodeLatin(word, isForeign(word) ? encoding : "utf8"));
}

/** Turns "\r\n" and "\r" into "\n" in place, and gives the length that is left. A large file is then not copied. */
function unifyLineEnds(units: Uint8Array | Uint16Array): number {
  const [CR, LF] = [13, 10];
  let length = units.indexOf(CR);
  if (length < 0) return units.length;
  for (let at = length; at < units.length; at++) {
    if (units[at] !== CR) units[length++] = units[at];
    else if (units[at + 1] !== LF) units[length++] = LF;
  }
  return length;
}

function decodeUtf16(bytes: Buffer, isBigEndian: boolean): string {
  const units = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  if (isBigEndian) bytes.subarray(0, units.byteLength).swap16();
  return bytes.toString("utf16le", 0, 2 * unifyLineEnds(units));
}

function decode(bytes: Buffer, source: Source, given?: string): string {
  if (given && !iconv.encodingExists(given)) throw new InputError(`unknown encoding ${quote(given)}`);
  const marked = markedEncoding(bytes);
  if (marked)
    return marked === "utf-32" ? iconv.decode(bytes, marked) : decodeUtf16(bytes, marked === "utf-16be");
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString("hex", 0, 4))) {
    throw source.error("this is a spreadsheet or an archive: save the sheet as CSV");
  }
  const head = bytes.toString("latin1", 0, 1024);
  if ((head.match(/[^\t-\r -\xff]/g)?.length ?? 0) > head.length / 16 + 4) {
    throw source.error("this is a binary file, not CSV, JSON or SimSo XML");
  }
  if (given) return iconv.decode(bytes, given);
  // Left in, a byte-order mark would double the size of the string.
  if (isUtf8(bytes))
    return bytes.toString("utf8", head.startsWith("\xef\xbb\xbf") ? 3 : 0, unifyLineEnds(bytes));
  const declared = /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(head)?.[1];
  return declared && iconv.encodingExists(declared)
    ? iconv.decode(bytes, declared)
    : guessCodePage(bytes.subarray(0, unifyLineEnds(bytes)), source);
}

/** The file's text, with "\n" for every line end. Its lines keep their numbers. */
export function readText(source: Source, encoding?: string): string {
  return decode(readBytes(source), source, encoding)
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n")
    .replace(/^```[\w ]*$/gm, "");
}
