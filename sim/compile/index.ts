/** Compiles a TypeScript application, and the files that it imports, to one script for a board. */
import { checkLua } from "./check-lua";

// The compilers take a second to load, so they wait until they are needed.

export async function compileForEspruino(file: string): Promise<string> {
  const { toEspruino } = await import("./to-espruino");
  return (await toEspruino(file)).code;
}

export async function compileForNodemcu(file: string): Promise<string> {
  const { toLua } = await import("./to-lua");
  const code = toLua(file);
  checkLua(code, `${file}, compiled`);
  return code;
}
