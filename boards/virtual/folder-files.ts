import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SUFFIX = ".stored";

/** A board's files, one byte to a character, with a copy in a folder that outlasts a power cut. */
export class FolderFiles extends Map<string, string> {
  constructor(private readonly folder: string) {
    super();
    for (const file of readdirSync(folder).filter((name) => name.endsWith(SUFFIX))) {
      super.set(
        decodeURIComponent(file.slice(0, -SUFFIX.length)),
        readFileSync(join(folder, file), "latin1"),
      );
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, encodeURIComponent(name) + SUFFIX);
  }

  override set(name: string, bytes: string): this {
    writeFileSync(this.pathOf(name), bytes, "latin1");
    return super.set(name, bytes);
  }

  override delete(name: string): boolean {
    rmSync(this.pathOf(name), { force: true });
    return super.delete(name);
  }
}
