/** Espruino's Storage module, in memory. A file is a string with one character to a byte. */
import type { VirtualEspruino } from "./board";

const LONGEST_NAME = 28;
const CAPACITY = 256 * 1024;

/** As E.toString: strings, bytes, and arrays of either. */
export function toBytes(data: unknown): string {
  if (typeof data === "number") return String.fromCharCode(data & 255);
  if (Object.prototype.toString.call(data) === "[object ArrayBuffer]")
    data = new Uint8Array(data as ArrayBuffer);
  const isList = Array.isArray(data) || ArrayBuffer.isView(data);
  return isList ? Array.from(data as unknown[], toBytes).join("") : String(data);
}

export function createStorage(board: VirtualEspruino, files: Map<string, string>): object {
  const json = board.global.JSON as JSON;
  const used = () => [...files.values()].reduce((sum, bytes) => sum + bytes.length, 0);

  function write(name: string, data: unknown, offset = 0, size = 0): boolean {
    if (name.length > LONGEST_NAME) board.fail(`Filename too long (max ${LONGEST_NAME} chars)`);
    const isPlain = Object.prototype.toString.call(data) === "[object Object]";
    const bytes = isPlain ? json.stringify(data) : toBytes(data);
    const old = offset > 0 ? (files.get(name) ?? "") : "\xff".repeat(size);
    if (offset > 0 && offset + bytes.length > old.length) board.fail("Too much data for file size");
    files.set(name, old.slice(0, offset) + bytes + old.slice(offset + bytes.length));
    return true;
  }

  function open(name: string, mode: string): object {
    if (!/^[rwa]$/.test(mode)) board.fail(`Invalid mode ${mode}`);
    if (mode === "w") files.delete(name);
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
        files.set(name, content() + String(data));
      },
      getLength: () => content().length,
      erase: () => void files.delete(name),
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
    erase: (name: string) => void files.delete(name),
    eraseAll: () => files.clear(),
    compact() {},
    getFree: () => Math.max(CAPACITY - used(), 0),
  };
}
