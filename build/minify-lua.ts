/** Fits the compiler's Lua to NodeMCU: within its limit on locals, with short names. */
import type { Chunk, Expression, Node } from "luaparse";
import { resolveScopes, type Local } from "../sim/compile/lua-scopes";
import { nodesOf, parse, replace } from "./lua-tree";
import { assignNames } from "./names";
import { printExpression, printLua } from "./print-lua";
import { spillLocals } from "./spill-lua";

function rename(local: Local, name: string): void {
  for (const mention of local.mentions) mention.name = name;
}

/** Spilling goes by name. */
function makeNamesUnique(chunk: Chunk): void {
  resolveScopes(chunk).locals.forEach((local, index) => rename(local, `v${index}`));
}

/** Keeps library functions in locals, which spares their look-ups. */
function keepLibraryLocal(chunk: Chunk): void {
  const builtIns = new Set<Node>(
    resolveScopes(chunk).globals.filter(({ name }) => /^(type|pcall)$/.test(name)),
  );
  const uses = [...nodesOf(chunk)].filter(
    (node) =>
      builtIns.has(node) || (node.type === "MemberExpression" && printExpression(node.base) === "math"),
  ) as Expression[];
  const functions = [...new Set(uses.map(printExpression))];
  for (const node of uses)
    replace(node, { type: "Identifier", name: `c${functions.indexOf(printExpression(node))}` });
  chunk.body.unshift(...functions.flatMap((text, index) => parse(`local c${index} = ${text}`).body));
}

const range = (node: Node): [number, number] => (node as Node & { range: [number, number] }).range;

/** A local may take an outer one's name, unless that one is mentioned where this one would hide it. */
function renameLocals(locals: Local[]): void {
  const clashes = locals.flatMap((local) => {
    const from = range(local.mentions[0])[0];
    const to = range(local.scopeEnd)[1];
    const isHidden = (outer: Local): boolean =>
      outer.mentions.some((mention) => range(mention)[0] > from && range(mention)[0] < to);
    // Lua would allow two parameters of one name, but a reader of a stack trace should not need to.
    return local.inScope
      .filter((outer) => isHidden(outer) || outer.scopeEnd === local.scopeEnd)
      .map((outer): [Local, Local] => [local, outer]);
  });
  for (const [local, name] of assignNames(locals, ({ mentions }) => mentions.length, clashes))
    rename(local, name);
}

export function minifyLua(code: string): string {
  const chunk = parse(code);
  makeNamesUnique(chunk);
  keepLibraryLocal(chunk);
  spillLocals(chunk);
  // Parsed afresh, because renaming goes by where each name now stands.
  const moved = parse(printLua(chunk.body));
  renameLocals(resolveScopes(moved).locals);
  return printLua(moved.body);
}
