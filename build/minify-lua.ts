/**
 * Makes the compiler's Lua small. The minifiers on npm give every local a name of its own and move nothing,
 * which leaves the module far above its limit.
 */
import luaparse, { type Chunk, type Expression, type Identifier, type Node, type Statement } from "luaparse";
import { childrenOf, resolveScopes, type Local } from "../sim/compile/lua-scopes";
import { printExpression, printLua } from "./print-lua";
import { shortName } from "./shorten";

const parse = (code: string): Chunk =>
  luaparse.parse(code, { luaVersion: "5.1", ranges: true, comments: false });

const identifier = (name: string): Identifier => ({ type: "Identifier", name });

function* nodesOf(node: Node): Generator<Node> {
  yield node;
  for (const child of childrenOf(node)) yield* nodesOf(child);
}

function rename(local: Local, name: string): void {
  for (const mention of local.mentions) mention.name = name;
}

/** With every name unique, a declaration can move outwards without hiding another. */
function makeNamesUnique(chunk: Chunk): void {
  resolveScopes(chunk).locals.forEach((local, index) => rename(local, `v${index}`));
}

/** Keeps long constants and library functions in locals, which also spares their look-ups. */
function shareConstants(chunk: Chunk): void {
  const uses = new Map<string, Expression[]>();
  for (const node of nodesOf(chunk)) {
    const isLibrary = node.type === "MemberExpression" && printExpression(node.base) === "math";
    if (isLibrary || node.type === "NumericLiteral" || node.type === "StringLiteral") {
      uses.set(printExpression(node), [...(uses.get(printExpression(node)) ?? []), node]);
    }
  }
  const shared = [...uses].filter(([text, nodes]) => (text.length - 2) * nodes.length > text.length + 10);
  shared.forEach(([, nodes], index) => nodes.forEach((node) => Object.assign(node, identifier(`c${index}`))));
  if (shared.length === 0) return;
  const names = shared.map((_, index) => `c${index}`);
  chunk.body.unshift(...parse(`local ${names.join()} = ${shared.map(([text]) => text).join()}`).body);
}

/**
 * Turns a function's locals into extra parameters, which need no keyword, and lets blocks that follow one
 * another share them. A local that a closure captures stays as it is, unless it is in the outermost block.
 */
function hoistLocals(chunk: Chunk): void {
  const { locals, functions } = resolveScopes(chunk);
  const declaredBy = new Map(locals.map((local) => [local.mentions[0], local]));
  const captured = new Set(functions.flatMap(({ upvalues }) => [...upvalues]));

  for (const { node } of functions) {
    const extra: string[] = [];
    const parameters = node.type === "Chunk" ? undefined : node.parameters;

    function take(name: Identifier, inUse: Set<string>): void {
      const local = declaredBy.get(name)!;
      // A closure may outlive the block, so its variable is never one that another has used.
      const free = captured.has(local) ? undefined : extra.find((candidate) => !inUse.has(candidate));
      if (free) rename(local, free);
      else extra.push(name.name);
      inUse.add(name.name);
    }

    function hoist(body: Statement[], outer: Set<string>, outermost: boolean): Statement[] {
      const inUse = new Set(outer);
      const movable = (name: Identifier): boolean =>
        !!parameters && (outermost || !captured.has(declaredBy.get(name)!));
      return body.flatMap((statement, index): Statement[] => {
        if (statement.type === "LocalStatement" && statement.variables.every(movable)) {
          statement.variables.forEach((name) => take(name, inUse));
          // A caller may pass more arguments than were declared, so no parameter can be taken to be nil.
          const init =
            statement.init.length > 0 ? statement.init : parse("return nil").body.flatMap(childrenOf);
          return [
            { type: "AssignmentStatement", variables: statement.variables, init: init as Expression[] },
          ];
        }
        if (statement.type === "FunctionDeclaration") {
          if (statement.isLocal && movable(statement.identifier as Identifier)) {
            take(statement.identifier as Identifier, inUse);
            statement.isLocal = false;
          }
          return [statement];
        }
        for (const part of statement.type === "IfStatement" ? statement.clauses : [statement]) {
          if ("body" in part) part.body = hoist(part.body, inUse, false);
        }
        if (statement.type !== "DoStatement") return [statement];
        // `return` and `break` must end their block.
        const jumps = /^(Return|Break)/.test(statement.body.at(-1)?.type ?? "") && index < body.length - 1;
        return jumps ? [statement] : statement.body;
      });
    }

    node.body = hoist(node.body, new Set(), true);
    parameters?.push(...extra.map(identifier));
  }
}

const range = (node: Node): [number, number] => (node as Node & { range: [number, number] }).range;

/** A local may take an outer one's name, unless that one is mentioned where this one would hide it. */
function renameLocals(locals: Local[]): void {
  const clashes = new Map<Local, Local[]>(locals.map((local) => [local, []]));
  for (const local of locals) {
    const from = range(local.mentions[0])[0];
    const to = range(local.scopeEnd)[1];
    for (const outer of local.inScope) {
      const hidden = outer.mentions.some((mention) => range(mention)[0] > from && range(mention)[0] < to);
      // Lua would allow two parameters of one name, but a reader of a stack trace should not need to.
      if (hidden || outer.scopeEnd === local.scopeEnd) {
        clashes.get(local)!.push(outer);
        clashes.get(outer)!.push(local);
      }
    }
  }
  const numbers = new Map<Local, number>();
  for (const local of locals.toSorted((a, b) => b.mentions.length - a.mentions.length)) {
    const taken = new Set(clashes.get(local)!.map((other) => numbers.get(other)));
    let number = 0;
    while (taken.has(number)) number++;
    numbers.set(local, number);
    for (const mention of local.mentions) mention.name = shortName(number);
  }
}

export function minifyLua(code: string): string {
  const chunk = parse(code);
  makeNamesUnique(chunk);
  shareConstants(chunk);
  hoistLocals(chunk);
  // Parsed afresh, because renaming goes by where each name now stands.
  const moved = parse(printLua(chunk.body));
  renameLocals(resolveScopes(moved).locals);
  return printLua(moved.body);
}
