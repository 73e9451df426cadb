/** Finds Lua that a stock interpreter accepts, but NodeMCU rejects or reads differently. */
import luaparse, { type Chunk, type Node } from "luaparse";
import { InputError } from "../errors";
import { childrenOf, resolveScopes } from "./lua-scopes";

const MOST_LOCALS = 50;
const MOST_UPVALUES = 60;
const BOARD_GLOBALS = new Set(
  "_G coroutine error gpio math node pairs pcall setmetatable print require time tmr tostring type".split(
    " ",
  ),
);

/**
 * Throws an InputError that names the first problem and its line. With `strict`, the code must suit every
 * build of NodeMCU: 5.1, 5.3 and integer-only.
 */
export function checkLua(code: string, name: string, { strict = false } = {}): void {
  const fail = (node: Node, problem: string): never => {
    throw new InputError(`${name}:${node.loc!.start.line}: ${problem}`);
  };
  let chunk: Chunk;
  try {
    chunk = luaparse.parse(code, { luaVersion: strict ? "5.1" : "5.3", locations: true, comments: false });
  } catch (error) {
    const { line, message } = error as SyntaxError & { line: number };
    throw new InputError(`${name}:${line}: ${message.replace(/^\[\d+:\d+\] /, "")}`);
  }
  const { globals, functions } = resolveScopes(chunk);
  for (const global of globals) {
    if (global.name.startsWith("__TS__")) {
      fail(global, `${global.name} is a TypeScript helper that the board does not have`);
    }
    if (strict && !BOARD_GLOBALS.has(global.name))
      fail(global, `NodeMCU may not have the global ${global.name}`);
  }
  if (!strict) return;
  for (const { node, mostLocals, upvalues } of functions) {
    if (mostLocals > MOST_LOCALS)
      fail(node, `${mostLocals} locals in one function; NodeMCU allows ${MOST_LOCALS}`);
    if (upvalues.size > MOST_UPVALUES) {
      fail(node, `${upvalues.size} upvalues in one function; NodeMCU allows ${MOST_UPVALUES}`);
    }
  }
  (function checkNumbers(node: Node): void {
    if (node.type === "NumericLiteral" && !(/^\d+$/.test(node.raw) && node.value < 2 ** 31)) {
      fail(node, `${node.raw} is not a 32-bit integer, as NodeMCU's integer builds need`);
    }
    childrenOf(node).forEach(checkNumbers);
  })(chunk);
}
