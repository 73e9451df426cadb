/** Finds the scheduler's calls in Lua. A variable is followed by its name alone. */
import luaparse, { type Node } from "luaparse";
import type { Call, Literal } from ".";
import { childrenOf } from "../compile/lua-scopes";

const CALLS = new Set("task release every after watch setPeriod cancel stop stats sleep wait".split(" "));

const lineOf = (node: Node): number => node.loc!.start.line;
const textOf = (node: Node | undefined) =>
  node?.type === "StringLiteral" ? /^["']([^\\]*)["']$/.exec(node.raw)?.[1] : undefined;

/** A call in any of its three forms. */
function callOf(node: Node): { base: Node; args: Node[] } | undefined {
  if (node.type === "CallExpression") return { base: node.base, args: node.arguments };
  if (node.type === "TableCallExpression") return { base: node.base, args: [node.arguments] };
  return node.type === "StringCallExpression" ? { base: node.base, args: [node.argument] } : undefined;
}

function typeOf(node: Node | undefined): string | undefined {
  if (node?.type === "BinaryExpression" && node.operator === "..") return "string";
  if (node?.type === "BinaryExpression") return /^[-+*/%^]+$/.test(node.operator) ? "number" : undefined;
  return { NumericLiteral: "number", StringLiteral: "string" }[node?.type as string];
}

function returnsIn(node: Node): { type: string; line: number }[] {
  if (node.type === "FunctionDeclaration") return [];
  if (node.type !== "ReturnStatement") return childrenOf(node).flatMap(returnsIn);
  const type = typeOf(node.arguments[0]);
  return type ? [{ type, line: lineOf(node) }] : [];
}

function literalOf(node: Node): Literal | undefined {
  if (node.type !== "TableConstructorExpression") return undefined;
  const fields = node.fields.flatMap((field) => {
    const key =
      field.type === "TableKeyString" ? field.key.name : field.type === "TableKey" && textOf(field.key);
    if (!key) return [];
    const { value } = field;
    const returns = value.type === "FunctionDeclaration" ? value.body.flatMap(returnsIn) : undefined;
    return { key, line: lineOf(field), text: textOf(value), returns };
  });
  return { fields };
}

export function readLua(code: string): Call[] {
  const chunk = luaparse.parse(code, { luaVersion: "5.3", locations: true, comments: false });
  const variables = new Map<string, string | undefined>();

  function kindOf(node: Node): string | undefined {
    if (node.type === "Identifier") return variables.get(node.name);
    const { base, args } = callOf(node) ?? {};
    if (base?.type === "Identifier")
      return base.name === "require" && textOf(args![0]) === "dstar" ? "module" : undefined;
    const creates = base?.type === "MemberExpression" && base.identifier.name === "create";
    return creates && kindOf(base.base) === "module" ? "scheduler" : undefined;
  }

  (function findVariables(node: Node): void {
    if (node.type === "LocalStatement" || node.type === "AssignmentStatement") {
      node.init.forEach((value, index) => {
        const target = node.variables[index];
        if (target?.type === "Identifier" && kindOf(value)) variables.set(target.name, kindOf(value));
      });
    }
    childrenOf(node).forEach(findVariables);
  })(chunk);

  const calls: Call[] = [];
  (function findCalls(node: Node, always: boolean, hidden: string[]): void {
    const { base, args } = callOf(node) ?? {};
    if (
      base?.type === "MemberExpression" &&
      !(base.base.type === "Identifier" && hidden.includes(base.base.name))
    ) {
      const { name } = base.identifier;
      if (kindOf(base.base) === (name === "create" ? "module" : CALLS.has(name) && "scheduler")) {
        calls.push({
          name,
          line: lineOf(base.identifier),
          colon: base.indexer === ":",
          always,
          args: args!.map(literalOf),
        });
      }
    }
    // A callback's `s` is often a socket.
    const parameters = node.type === "FunctionDeclaration" ? node.parameters : [];
    const inner = hidden.concat(parameters.flatMap((one) => (one.type === "Identifier" ? one.name : [])));
    const isSure = always && !/^(Function|If|While|For|Logical)/.test(node.type);
    for (const child of childrenOf(node)) findCalls(child, isSure, inner);
  })(chunk, true, []);
  return calls;
}
