/** Espruino's Storage module. A file is a string with one character to a byte. */
import { statSync } from "node:fs";
import { findModule, moduleFolders } from "../../local-modules";
import { packageFile } from "../../paths";
import type { Program } from "../plan";
import type { VirtualEspruino } from "./board";
import { ANY_CHIP, type Chip } from "./standins/chips";
import { bytesOf, isRecord, type Loose } from "./standins/kit";

const LONGEST_NAME = 28;
/** Of each file. */
const HEADER = 32;
/** A file that is opened grows by so many bytes at a time, or ten times as many in a large Storage. */
const CHUNK = 4096;
const ERASED = "\xff";

/** The flash memory under the files. */
export interface Flash {
  chip: Chip;
  /** The bytes that erased files take, until a compaction moves the others over them. */
  trash: number;
  /** The bytes of the program itself, if that is not among the files. */
  program?: () => number;
  /** The files that were made with `open`. */
  chunked?: Set<string>;
  onCompact?: () => void;
  onFull?: (detail: string) => void;
}

/** About what `flash` stores: the application, and the modules that it has loaded. The trace is the simulator's. */
export function programSize({ modules }: VirtualEspruino, { file, code }: Program): () => number {
  const folders = [packageFile("dist", "espruino"), ...moduleFolders(file)];
  const sizes = new Map([["dstar_trace", 0]]);
  return () => {
    for (const name of modules.keys()) {
      const path = !sizes.has(name) && findModule(folders, name, "js");
      if (path) sizes.set(name, statSync(path).size);
    }
    return [...sizes.values()].reduce((sum, size) => sum + size, code.length);
  };
}

export function createStorage(
  board: VirtualEspruino,
  files: Map<string, string>,
  flash: Flash = { chip: ANY_CHIP, trash: 0 },
) {
  const json = board.global.JSON as JSON;
  const { storage, page, erasing, writing } = flash.chip;
  const chunked = (flash.chunked ??= new Set());
  const chunk = storage < 1e6 ? CHUNK : 10 * CHUNK;
  const sizeOf = (name: string, length = files.get(name)!.length): number =>
    chunked.has(name)
      ? (Math.floor(length / (chunk - HEADER)) + 1) * chunk
      : HEADER + 4 * Math.ceil(length / 4);
  const used = () => [...files.keys()].reduce((sum, name) => sum + sizeOf(name), flash.program?.() ?? 0);
  const getFree = () => Math.max(storage - used() - flash.trash, 0);

  function erase(name: string): void {
    if (files.has(name)) flash.trash += sizeOf(name);
    files.delete(name);
    chunked.delete(name);
  }

  /** Erases every page in use, and writes the files again. The firmware kicks the watchdog as it goes. */
  function compact(): void {
    if (flash.trash === 0) return;
    const ms = Math.ceil((used() + flash.trash) / page) * erasing + (used() / 1024) * writing;
    flash.trash = 0;
    board.stall(ms);
    board.watchdog.kick();
    flash.onCompact?.();
  }

  function makeRoom(name: string, bytes: number): void {
    if (bytes > getFree()) compact();
    if (bytes <= getFree()) return;
    flash.onFull?.(`writing ${JSON.stringify(name)}, with ${getFree()} bytes of ${storage / 1024} KB free`);
    board.fail("Unable to find or create file");
  }

  function store(name: string, content: string, written: number): void {
    files.set(name, content);
    board.spend((written / 1024) * writing);
  }

  /** As in flash memory, a byte can be written only once. */
  function write(name: string, data: unknown, offset = 0, size = 0): boolean {
    if (name.length > LONGEST_NAME) board.fail(`Filename too long (max ${LONGEST_NAME} chars)`);
    const bytes = isRecord(data) ? json.stringify(data) : bytesOf(data);
    const length = size || bytes.length;
    if (length === 0) board.fail("Can't create zero length file");
    if (offset === 0) {
      if (length === bytes.length && files.get(name) === bytes) return true;
      erase(name);
      makeRoom(name, sizeOf(name, length));
    }
    const old =
      offset === 0 ? ERASED.repeat(length) : (files.get(name) ?? board.fail("Unable to find or create file"));
    const end = offset + bytes.length;
    if (end > old.length) board.fail("Too much data for file size");
    if (old.slice(offset, end) !== ERASED.repeat(bytes.length))
      board.fail("File already written with different data");
    store(name, old.slice(0, offset) + bytes + old.slice(end), bytes.length);
    return true;
  }

  function open(name: string, mode: string): object {
    if (!/^[rwa]$/.test(mode)) board.fail(`Invalid mode ${mode}`);
    if (mode === "w") erase(name);
    const content = () => files.get(name) ?? "";
    let position = 0;
    function read(length: number): string | undefined {
      if (mode !== "r") board.fail("Can't read in this mode");
      const part = content().slice(position, position + length);
      position += part.length;
      return part || undefined;
    }
    return {
      read,
      readLine: () => read((content().indexOf("\n", position) + 1 || Infinity) - position),
      write(data: unknown) {
        if (mode === "r") board.fail("Can't write in this mode");
        const [text, before] = [String(data), files.has(name) ? sizeOf(name) : 0];
        if (!text) return;
        chunked.add(name);
        const more = sizeOf(name, content().length + text.length) - before;
        // One write fills the last chunk, and can start only one more.
        if (more > chunk && text.length > chunk - HEADER) board.fail("Too much data for file size");
        if (more > 0) makeRoom(name, more);
        store(name, content() + text, text.length);
      },
      getLength: () => content().length,
      erase: () => erase(name),
    };
  }

  return {
    write,
    open,
    writeJSON: (name: string, data: unknown) => write(name, json.stringify(data)),
    read: (name: string, offset = 0, length = 0) =>
      files.get(name)?.slice(offset, length ? offset + length : undefined),
    readJSON(name: string, quiet?: boolean): unknown {
      try {
        return files.has(name) ? json.parse(files.get(name)!) : undefined;
      } catch (error) {
        if (quiet) return undefined;
        throw error;
      }
    },
    readArrayBuffer: (name: string) =>
      files.has(name) ? Uint8Array.from(Buffer.from(files.get(name)!, "latin1")).buffer : undefined,
    list: (pattern?: RegExp | string, { sf }: Loose = {}) =>
      [...files.keys()].filter((name) => (!pattern || name.match(pattern)) && sf !== !chunked.has(name)),
    erase,
    eraseAll() {
      [...files.keys()].forEach(erase);
      board.stall(Math.ceil(flash.trash / page) * erasing);
      flash.trash = 0;
    },
    compact,
    getFree,
    getStats: () => ({
      totalBytes: storage,
      freeBytes: getFree(),
      fileBytes: used(),
      fileCount: files.size,
      trashBytes: flash.trash,
    }),
  };
}
