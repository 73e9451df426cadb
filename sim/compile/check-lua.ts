import luaparse, { type Identifier } from "luaparse";
import { InputError } from "../errors";

/** Throws an InputError that names the line of a syntax error, or of a name that no board has. */
export function checkLua(code: string, name: string, luaVersion: "5.1" | "5.3" = "5.3"): void {
  let globals: Identifier[];
  try {
    ({ globals } = luaparse.parse(code, { luaVersion, locations: true, scope: true }) as never);
  } catch (error) {
    const { line, message } = error as SyntaxError & { line: number };
    throw new InputError(`${name}:${line}: ${message.replace(/^\[\d+:\d+\] /, "")}`);
  }
  const helper = globals.find((global) => global.name.startsWith("__TS__"));
  if (!helper) return;
  const place = `${name}:${helper.loc!.start.line}`;
  throw new InputError(`${place}: ${helper.name} is a TypeScript helper that the board does not have`);
}
