/** Where an application's own modules lie. The simulator, `flash` and `bundle` all look here. */
import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

export type Language = "js" | "lua";

/** The folder for modules that only pretend to be hardware. Nothing in it goes onto a board. */
export const STAND_INS = "stand-ins";

/** The folders whose modules go onto a board with an application, in the order that they are searched. */
export function moduleFolders(application: string): string[] {
  const folder = dirname(application);
  return [folder, join(folder, "modules")];
}

/** The same for the simulator, which takes the user's stand-ins first. */
export function simulatedFolders(application: string): string[] {
  return [join(dirname(application), STAND_INS), ...moduleFolders(application)].map((one) => resolve(one));
}

/** The file that `require(name)` means, within a folder. */
export function sourceNameOf(name: string, language: Language): string {
  return language === "js" ? name.replace(/(\.js)?$/, ".js") : `${name.replaceAll(".", "/")}.lua`;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findModule(folders: string[], name: string, language: Language): string | undefined {
  return folders.map((folder) => join(folder, sourceNameOf(name, language))).find(isFile);
}
