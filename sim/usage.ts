/** What some JavaScript or Lua mentions and calls, in terms that are the same for both. */
import { parse, type AnyNode } from "acorn";
import { full } from "acorn-walk";
import luaparse, { type Node } from "luaparse";
import { childrenOf } from "./compile/lua-scopes";

/** As much as can be told of an expression without running it. */
export type Shape =
  | { kind: "literal"; value: unknown }
  | { kind: "variable" }
  /** `isOpen` if it may have further fields. */
  | { kind: "record"; fields: Map<string, Shape>; isOpen: boolean }
  | { kind: "computed" };

export interface Call {
  /** The function's own name, without that of its owner. */
  name?: string;
  args: Shape[];
  /** It passes a list of arguments of unknown length. */
  isSpread: boolean;
}

export interface Usage {
  /** Each member that is read or written, as often as it is, and the variable that it belongs to. */
  members: { name: string; owner?: string; isCalled: boolean }[];
  /** Each field of a record or a destructuring pattern, and each assignment to a member. */
  fields: { name: string; value: Shape }[];
  strings: Set<string>;
  calls: Call[];
}

const COMPUTED: Shape = { kind: "computed" };
const emptyUsage = (): Usage => ({ members: [], fields: [], strings: new Set(), calls: [] });

function record(entries: [string | undefined, Shape][]): Shape {
  const known = entries.filter((entry): entry is [string, Shape] => entry[0] !== undefined);
  return { kind: "record", fields: new Map(known), isOpen: known.length < entries.length };
}

const textOf = (shape: Shape): string | undefined =>
  shape.kind === "literal" && typeof shape.value === "string" ? shape.value : undefined;

/** Of a member, a field or a variable. */
function jsName(node: AnyNode): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression" && node.type !== "Property") return;
  const key = node.type === "Property" ? node.key : node.property;
  return key.type === "Identifier" && !node.computed ? key.name : textOf(jsShape(key));
}

function jsShape(node: AnyNode): Shape {
  if (node.type === "Literal") return { kind: "literal", value: node.value };
  if (node.type === "Identifier") return { kind: "variable" };
  if (node.type === "TemplateLiteral" && node.quasis.length === 1)
    return { kind: "literal", value: node.quasis[0].value.raw };
  if (node.type !== "ObjectExpression" && node.type !== "ObjectPattern") return COMPUTED;
  return record(node.properties.map((one) => [jsName(one), "value" in one ? jsShape(one.value) : COMPUTED]));
}

function jsUsage(source: string): Usage {
  const usage = emptyUsage();
  const members = new Map<AnyNode, Usage["members"][number]>();
  // The walk reaches a node after its children.
  full(parse(source, { ecmaVersion: 2022, allowReturnOutsideFunction: true }), (node) => {
    noteShape(usage, jsShape(node));
    if (node.type === "MemberExpression" && jsName(node)) {
      members.set(node, { name: jsName(node)!, owner: jsName(node.object), isCalled: false });
    } else if (node.type === "ObjectPattern") {
      for (const one of node.properties) members.set(one, { name: jsName(one) ?? "", isCalled: false });
    } else if (node.type === "AssignmentExpression" && members.has(node.left)) {
      usage.fields.push({ name: jsName(node.left)!, value: jsShape(node.right) });
    } else if (node.type === "CallExpression") {
      const isSpread = node.arguments.some(({ type }) => type === "SpreadElement");
      usage.calls.push({ name: jsName(node.callee), args: node.arguments.map(jsShape), isSpread });
      if (members.has(node.callee)) members.get(node.callee)!.isCalled = true;
    }
  });
  return { ...usage, members: [...members.values()] };
}

function luaName(node: Node): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type === "MemberExpression") return node.identifier.name;
  if (node.type === "TableKeyString") return node.key.name;
  if (node.type === "IndexExpression") return textOf(luaShape(node.index));
  if (node.type === "TableKey") return textOf(luaShape(node.key));
}

function luaShape(node: Node): Shape {
  if (node.type === "StringLiteral")
    return { kind: "literal", value: node.raw.replace(/^(["']|\[=*\[)|(["']|\]=*\])$/g, "") };
  if (node.type === "NumericLiteral" || node.type === "BooleanLiteral")
    return { kind: "literal", value: node.value };
  if (node.type === "Identifier") return { kind: "variable" };
  if (node.type !== "TableConstructorExpression") return COMPUTED;
  return record(node.fields.map((field) => [luaName(field), luaShape(field.value)]));
}

function luaUsage(source: string): Usage {
  const usage = emptyUsage();
  function visit(node: Node, callee?: Node): void {
    noteShape(usage, luaShape(node));
    if ((node.type === "MemberExpression" || node.type === "IndexExpression") && luaName(node)) {
      usage.members.push({ name: luaName(node)!, owner: luaName(node.base), isCalled: node === callee });
    } else if (node.type === "AssignmentStatement") {
      node.variables.forEach((target, index) => {
        const name = target.type === "Identifier" ? undefined : luaName(target);
        if (name)
          usage.fields.push({ name, value: node.init[index] ? luaShape(node.init[index]) : COMPUTED });
      });
    } else if (node.type === "CallExpression" || node.type === "TableCallExpression") {
      const args: Node[] = [node.arguments].flat();
      const last = args.at(-1);
      const isSpread =
        last?.type === "VarargLiteral" ||
        (last?.type === "CallExpression" && luaName(last.base) === "unpack");
      usage.calls.push({ name: luaName(node.base), args: args.map(luaShape), isSpread });
      callee = node.base;
    }
    for (const child of childrenOf(node)) visit(child, callee);
  }
  visit(luaparse.parse(source, { luaVersion: "5.3", comments: false }));
  return usage;
}

function noteShape(usage: Usage, shape: Shape): void {
  if (textOf(shape) !== undefined) usage.strings.add(textOf(shape)!);
  if (shape.kind === "record") for (const [name, value] of shape.fields) usage.fields.push({ name, value });
}

/** Returns nothing if the source is neither language. What is valid in both means the same in both. */
export function usageOf(source: string): Usage | undefined {
  for (const read of [jsUsage, luaUsage]) {
    try {
      return read(source);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
}
