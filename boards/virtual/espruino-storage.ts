/** Espruino's Storage module, as files in a folder. Strings hold one byte to a character. */
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const LONGEST_NAME = 28;
const HEADER = 32;
const ERASED = 0xff;

/** A Puck.js has this much, and no board has less. */
const CAPACITY = 40 * 1024;

export function createStorage(folder: string) {
  const pathOf = (name: string) => join(folder, `${encodeURIComponent(name.slice(0, LONGEST_NAME))}.stored`);
  const stored = () => readdirSync(folder).filter((file) => file.endsWith(".stored"));
  const load = (name: string) => (existsSync(pathOf(name)) ? readFileSync(pathOf(name)) : undefined);
  const erase = (name: string) => rmSync(pathOf(name), { force: true });
  const getFree = () =>
    stored().reduce((free, file) => free - HEADER - statSync(join(folder, file)).size, CAPACITY);

  return {
    erase,
    getFree,
    list: () => stored().map((file) => decodeURIComponent(file.replace(/\.stored$/, ""))),
    read: (name: string, offset = 0, length = 0) =>
      load(name)?.toString("latin1", offset, length ? offset + length : undefined),

    /** As in flash memory, a byte can be written only once. */
    write(name: string, text: unknown, offset = 0, size = 0): boolean {
      const bytes = Buffer.from(typeof text === "string" ? text : JSON.stringify(text), "latin1");
      if (offset === 0) erase(name);
      const length = size || bytes.length;
      if (length === 0) throw new Error("Can't create zero length file");
      const file = offset === 0 && length + HEADER <= getFree() ? Buffer.alloc(length, ERASED) : load(name);
      if (!file) throw new Error("Unable to find or create file");
      if (offset + bytes.length > file.length) throw new Error("Too much data for file size");
      if (file.subarray(offset, offset + bytes.length).some((byte) => byte !== ERASED)) {
        throw new Error("File already written with different data");
      }
      bytes.copy(file, offset);
      writeFileSync(pathOf(name), file);
      return true;
    },
  };
}
