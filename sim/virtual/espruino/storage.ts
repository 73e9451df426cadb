/** Espruino's Storage module. A file is a string with one character to a byte. */
import type { VirtualEspruino } from "./board";
import { ANY_CHIP, type Chip } from "./standins/chips";
import { bytesOf } from "./standins/kit";

const LONGEST_NAME = 28;
/** Of each file. */
const HEADER = 32;
const ERASED = "\xff";

/** The flash memory under the files. */
export interface Flash {
  chip: Chip;
  /** The bytes that erased files take, until a compaction moves the others over them. */
  trash: number;
  onCompact?: () => void;
  onFull?: (detail: string) => void;
}

export function createStorage(
  board: VirtualEspruino,
  files: Map<string, string>,
  flash: Flash = { chip: ANY_CHIP, trash: 0 },
) {
  const json = board.global.JSON as JSON;
  const used = () => [...files.values()].reduce((sum, bytes) => sum + HEADER + bytes.length, 0);
  const getFree = () => Math.max(flash.chip.storage - used() - flash.trash, 0);

  function erase(name: string): void {
    if (files.has(name)) flash.trash += HEADER + files.get(name)!.length;
    files.delete(name);
  }

  function compact(): void {
    if (flash.trash > 0) flash.onCompact?.();
    flash.trash = 0;
  }

  function makeRoom(bytes: number): void {
    if (bytes > getFree()) compact();
    if (bytes > getFree()) board.fail("Unable to find or create file");
  }

  /** As in flash memory, a byte can be written only once. */
  function write(name: string, data: unknown, offset = 0, size = 0): boolean {
    if (name.length > LONGEST_NAME) board.fail(`Filename too long (max ${LONGEST_NAME} chars)`);
    const isPlain = Object.prototype.toString.call(data) === "[object Object]";
    const bytes = isPlain ? json.stringify(data) : bytesOf(data);
    const length = size || bytes.length;
    if (length === 0) board.fail("Can't create zero length file");
    if (offset === 0) {
      if (length === bytes.length && files.get(name) === bytes) return true;
      erase(name);
      makeRoom(HEADER + length);
    }
    const old =
      offset === 0 ? ERASED.repeat(length) : (files.get(name) ?? board.fail("Unable to find or create file"));
    const end = offset + bytes.length;
    if (end > old.length) board.fail("Too much data for file size");
    if (old.slice(offset, end) !== ERASED.repeat(bytes.length))
      board.fail("File already written with different data");
    files.set(name, old.slice(0, offset) + bytes + old.slice(end));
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
        makeRoom(String(data).length);
        files.set(name, content() + String(data));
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
    list: (pattern?: RegExp | string) => [...files.keys()].filter((name) => !pattern || name.match(pattern)),
    erase,
    eraseAll() {
      for (const name of [...files.keys()]) files.delete(name);
      flash.trash = 0;
    },
    compact,
    getFree,
    getStats: () => ({
      totalBytes: flash.chip.storage,
      freeBytes: getFree(),
      fileBytes: used(),
      fileCount: files.size,
      trashBytes: flash.trash,
    }),
  };
}
