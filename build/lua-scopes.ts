/** Resolves every name in some Lua to its declaration. */
import luaparse from "luaparse";
import type { Chunk, FunctionDeclaration, Identifier, Node, NumericLiteral, Statement } from "luaparse";
import { childrenOf } from "../sim/usage/shape";

export interface Local {
  /** The declaration first, then each use. */
  mentions: Identifier[];
  /** The locals that are in scope where this one is declared, innermost last. */
  inScope: Local[];
  /** The last statement in its scope. */
  scopeEnd: Node;
}

interface LuaFunction {
  node: FunctionDeclaration | Chunk;
  /** The most locals in scope at once, counting a loop's hidden ones. */
  mostLocals: number;
  upvalues: Set<Local>;
}

export const rangeOf = (node: Node): [number, number] => (node as Node & { range: [number, number] }).range;

export type Edit = [from: number, to: number, text: string];

/** An edit that lies inside another is dropped. */
export function edit(code: string, edits: Edit[]): string {
  let [result, done] = ["", 0];
  for (const [from, to, text] of edits.sort((a, b) => a[0] - b[0] || a[1] - b[1]))
    if (from >= done) [result, done] = [result + code.slice(done, from) + text, to];
  return result + code.slice(done);
}

export function resolveScopes(code: string) {
  const locals: Local[] = [];
  const globals: Identifier[] = [];
  const functions: LuaFunction[] = [];
  const numbers: NumericLiteral[] = [];
  const visible: Local[] = [];
  const open: (LuaFunction & { base: number; hidden: number })[] = [];

  function declare(name: Identifier, scopeEnd: Node): void {
    const local = { mentions: [name], inScope: [...visible], scopeEnd };
    const owner = open.at(-1)!;
    locals.push(local);
    visible.push(local);
    owner.mostLocals = Math.max(owner.mostLocals, visible.length - owner.base + owner.hidden);
  }

  function mention(name: Identifier): void {
    const index = visible.findLastIndex((local) => local.mentions[0].name === name.name);
    if (index < 0) return void globals.push(name);
    visible[index].mentions.push(name);
    for (const inner of open) if (index < inner.base) inner.upvalues.add(visible[index]);
  }

  function block(body: Statement[], names: Node[] = [], trailer?: Node): void {
    const depth = visible.length;
    const end = trailer ?? body.at(-1);
    for (const name of names) if (name.type === "Identifier") declare(name, end ?? name);
    for (const statement of body) visit(statement, end);
    if (trailer) visit(trailer);
    visible.length = depth;
  }

  function enter(node: FunctionDeclaration | Chunk, parameters: Node[]): void {
    const entered = { node, mostLocals: 0, upvalues: new Set<Local>(), base: visible.length, hidden: 0 };
    functions.push(entered);
    open.push(entered);
    block(node.body, parameters);
    open.pop();
  }

  function loop(heads: (Node | null)[], body: Statement[], names: Identifier[]): void {
    for (const head of heads) if (head) visit(head);
    open.at(-1)!.hidden += 3;
    block(body, names);
    open.at(-1)!.hidden -= 3;
  }

  function visit(node: Node, scopeEnd: Node = node): void {
    switch (node.type) {
      case "Identifier":
        return mention(node);
      case "NumericLiteral":
        return void numbers.push(node);
      case "MemberExpression":
        return visit(node.base);
      case "TableKeyString":
        return visit(node.value);
      case "LocalStatement":
        node.init.forEach((value) => visit(value));
        return node.variables.forEach((name) => declare(name, scopeEnd));
      case "FunctionDeclaration":
        if (node.isLocal) declare(node.identifier as Identifier, scopeEnd);
        else if (node.identifier) visit(node.identifier);
        return enter(node, node.parameters);
      case "ForNumericStatement":
        return loop([node.start, node.end, node.step], node.body, [node.variable]);
      case "ForGenericStatement":
        return loop(node.iterators, node.body, node.variables);
      case "RepeatStatement":
        return block(node.body, [], node.condition);
      default:
        if ("condition" in node) visit(node.condition);
        if ("body" in node) block(node.body);
        else childrenOf(node).forEach((child) => visit(child));
    }
  }

  enter(luaparse.parse(code, { ranges: true, locations: true, comments: false }), []);
  return { locals, globals, functions, numbers };
}
