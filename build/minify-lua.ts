/**
 * Makes the compiler's Lua small. The minifiers on npm give every local a name of its own and move nothing,
 * which leaves the module far above its limit.
 */
import {
  type CallExpression,
  type Chunk,
  type Expression,
  type Identifier,
  type LocalStatement,
  type Node,
  type Statement,
} from "luaparse";
import { childrenOf, resolveScopes, type Local } from "../sim/compile/lua-scopes";
import { heatOf } from "./heat";
import { nodesOf, parse, replace } from "./lua-tree";
import { assignNames } from "./names";
import { printExpression, printLua } from "./print-lua";
import { spillLocals } from "./spill-lua";

const parseExpressions = (list: string): Expression[] =>
  parse(`return ${list}`).body.flatMap(childrenOf) as Expression[];

const identifier = (name: string): Identifier => ({ type: "Identifier", name });

/** A call in the last place passes on all of its results. */
const mostArguments = ({ arguments: given }: CallExpression): number =>
  given.at(-1)?.type === "CallExpression" ? Infinity : given.length;

function rename(local: Local, name: string): void {
  for (const mention of local.mentions) mention.name = name;
}

/** With every name unique, a declaration can move outwards without hiding another. */
function makeNamesUnique(chunk: Chunk): void {
  resolveScopes(chunk).locals.forEach((local, index) => rename(local, `v${index}`));
}

/** `if a then f() end` becomes `local _ = a and f()`, which is shorter once the local is hoisted. */
function guardCalls(chunk: Chunk): void {
  let count = 0;
  for (const node of nodesOf(chunk)) {
    if (node.type !== "IfStatement" || node.clauses.length > 1 || !("condition" in node.clauses[0])) continue;
    const { condition, body } = node.clauses[0];
    if (body.length !== 1 || body[0].type !== "CallStatement") continue;
    const negated = condition.type === "UnaryExpression" && condition.operator === "not";
    const guard = `(${printExpression(negated ? condition.argument : condition)}) ${negated ? "or" : "and"}`;
    replace(node, parse(`do local g${count++} = ${guard} ${printLua(body)} end`).body[0]);
  }
}

/** Keeps long strings and library functions in locals, which also spares their look-ups. */
function shareConstants(chunk: Chunk): void {
  const uses = new Map<string, Expression[]>();
  const builtIns = new Set<Node>(
    resolveScopes(chunk).globals.filter(({ name }) => /^(type|pcall)$/.test(name)),
  );
  for (const node of nodesOf(chunk)) {
    const isLibrary =
      builtIns.has(node) || (node.type === "MemberExpression" && printExpression(node.base) === "math");
    if (isLibrary || node.type === "StringLiteral") {
      const text = printExpression(node as Expression);
      uses.set(text, [...(uses.get(text) ?? []), node as Expression]);
    }
  }
  // One that saves only a few bytes is not worth an upvalue: NodeMCU allows a function 60.
  const shared = [...uses].filter(([text, nodes]) => (text.length - 1) * nodes.length > text.length + 8);
  shared.forEach(([, nodes], index) => nodes.forEach((node) => replace(node, identifier(`c${index}`))));
  // They join the chunk's other locals, which start as nil.
  const declaration = chunk.body[0] as LocalStatement;
  declaration.variables.unshift(...shared.map((_, index) => identifier(`c${index}`)));
  declaration.init = parseExpressions(shared.map(([text]) => text).join());
}

const isPreset = ({ variables, init }: LocalStatement): boolean =>
  init.length === 0 ||
  (variables.length === 1 && init.length === 1 && /^(\d+|\{\})$/.test(printExpression(init[0])));

/**
 * Turns a function's locals into extra parameters, which need no keyword, and lets blocks that follow one
 * another share them. A local that a closure captures stays as it is, unless it is in the outermost block.
 */
function hoistLocals(chunk: Chunk): void {
  const { locals, functions } = resolveScopes(chunk);
  const declaredBy = new Map(locals.map((local) => [local.mentions[0], local]));
  const captured = new Set(functions.flatMap(({ upvalues }) => [...upvalues]));

  const calls = [...nodesOf(chunk)].filter((node) => node.type === "CallExpression");
  const wellCalled = new Set<Node>(
    functions.flatMap(({ node }) => {
      if (node.type === "Chunk" || calls.some((call) => call.base === node && call.arguments.length === 0))
        return node;
      const uses = declaredBy.get(node.identifier as Identifier)?.mentions.slice(1);
      const isFitCall = (use: Node): boolean =>
        calls.some((call) => call.base === use && mostArguments(call) <= node.parameters.length);
      return uses?.every(isFitCall) ? node : [];
    }),
  );

  for (const { node } of functions) {
    const extra: string[] = [];
    /** Outermost locals that start as nil or a constant. One statement declares them, ahead of the rest. */
    const preset: LocalStatement[] = node.body.filter(
      (statement): statement is LocalStatement =>
        node.type !== "Chunk" && statement.type === "LocalStatement" && isPreset(statement),
    );
    // A new parameter starts as nil, unless some caller might pass arguments to spare.
    const pays = preset.some(({ init }) => init.length === 0 && !wellCalled.has(node)) || preset.length > 3;
    if (pays) node.body = node.body.filter((statement) => !preset.includes(statement as LocalStatement));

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
      const movable = (name: Identifier): boolean => outermost || !captured.has(declaredBy.get(name)!);
      const startsNil = outermost && wellCalled.has(node);
      return body.flatMap((statement, index): Statement[] => {
        if (statement.type === "LocalStatement" && statement.variables.every(movable)) {
          const known = extra.length;
          statement.variables.forEach((name) => take(name, inUse));
          if (statement.init.length === 0 && startsNil && extra.length > known) return [];
          const init = statement.init.length > 0 ? statement.init : parseExpressions("nil");
          return [{ type: "AssignmentStatement", variables: statement.variables, init }];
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
    if (pays) {
      const ordered = preset.toSorted((a, b) => b.init.length - a.init.length);
      const variables = ordered.flatMap((statement) => statement.variables);
      node.body.unshift({ type: "LocalStatement", variables, init: ordered.flatMap(({ init }) => init) });
    }
    if (node.type !== "Chunk") node.parameters.push(...extra.map(identifier));
    else node.body.unshift({ type: "LocalStatement", variables: extra.map(identifier), init: [] });
  }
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

/** The declarations of the variables that the busiest functions use. */
function findHot(chunk: Chunk): Set<Identifier> {
  const names = new Set<string>();
  for (const node of nodesOf(chunk)) {
    const name = node.type === "FunctionDeclaration" ? node.identifier : "init" in node && node.variables[0];
    if (!name || name.type !== "Identifier" || heatOf(name.name) < 4) continue;
    for (const part of nodesOf(node)) if (part.type === "Identifier") names.add(part.name);
  }
  return new Set(
    resolveScopes(chunk).locals.flatMap(({ mentions }) => (names.has(mentions[0].name) ? mentions[0] : [])),
  );
}

export function minifyLua(code: string): string {
  const chunk = parse(code);
  const hot = findHot(chunk);
  makeNamesUnique(chunk);
  spillLocals(chunk, hot);
  guardCalls(chunk);
  hoistLocals(chunk);
  shareConstants(chunk);
  // Parsed afresh, because renaming goes by where each name now stands.
  const moved = parse(printLua(chunk.body));
  renameLocals(resolveScopes(moved).locals);
  return printLua(moved.body);
}
