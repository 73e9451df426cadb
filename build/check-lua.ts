/** Our own Lua must suit every build of NodeMCU: 5.1, 5.3 and integer-only. */
import type { Node } from "luaparse";
import { checkLua } from "../sim/compile/check-lua";
import { resolveScopes } from "./lua-scopes";

const MOST_LOCALS = 50;
const MOST_UPVALUES = 60;
const BOARD_GLOBALS =
  /^(_G|coroutine|error|gpio|math|node|pairs|pcall|setmetatable|print|require|time|tmr|tostring|type)$/;

export function checkPortableLua(code: string, name: string): void {
  const fail = (node: Node, problem: string): never => {
    throw new Error(`${name}:${node.loc!.start.line}: ${problem}`);
  };
  checkLua(code, name, "5.1");
  const { globals, functions, numbers } = resolveScopes(code);
  for (const global of globals)
    if (!BOARD_GLOBALS.test(global.name)) fail(global, `NodeMCU may not have the global ${global.name}`);
  for (const { node, mostLocals, upvalues } of functions) {
    if (mostLocals > MOST_LOCALS)
      fail(node, `${mostLocals} locals in one function; NodeMCU allows ${MOST_LOCALS}`);
    if (upvalues.size > MOST_UPVALUES)
      fail(node, `${upvalues.size} upvalues in one function; NodeMCU allows ${MOST_UPVALUES}`);
  }
  const odd = numbers.find(({ raw, value }) => !/^\d+$/.test(raw) || value >= 2 ** 31);
  if (odd) fail(odd, `${odd.raw} is not a 32-bit integer, as NodeMCU's integer builds need`);
}
