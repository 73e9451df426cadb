/** What is often harmless in an application, and so is refused only in our own builds. */
import type { AnyNode } from "acorn";
import { findNodeAt } from "acorn-walk";
import { checkEspruino, isFunction } from "../sim/compile/check-espruino";

const MISSING = /^(Map|Set|Symbol|RangeError|Number\.is(Integer|Finite)|Math\.trunc|Object\.freeze)$/;
const BOARD_GLOBALS = `E Error Int32Array Math Uint16Array arguments clearTimeout clearWatch console exports
  digitalRead getTime global module process require setInterval setTimeout setWatch`.split(/\s+/);

function maySkip(parent: AnyNode | undefined, child: AnyNode): boolean {
  if (parent?.type === "IfStatement") return child !== parent.test;
  if (parent?.type === "ForStatement") return child !== parent.init;
  if (parent?.type === "ForInStatement" || parent?.type === "ForOfStatement") return child === parent.body;
  return /^(While|Switch|Try)Statement$/.test(parent?.type ?? "");
}

const contains = (root: AnyNode, isWanted: (node: AnyNode) => boolean) =>
  findNodeAt(root, undefined, undefined, (_type, node) => isWanted(node as AnyNode));

function misreading(node: AnyNode, code: string): string | undefined {
  const isCall = (part: AnyNode) => part.type === "CallExpression";
  if (node.type === "AssignmentExpression" && node.operator !== "=" && contains(node.right, isCall))
    return `reads the left side of ${node.operator} after the call on its right`;
  if (node.type === "ForStatement" || node.type === "ForOfStatement" || node.type === "ForInStatement") {
    const head = node.type === "ForStatement" ? node.init : node.left;
    if (head?.type === "VariableDeclaration" && head.kind !== "var" && contains(node.body, isFunction))
      return "gives all closures in a loop one shared variable";
  }
  if (node.type === "PropertyDefinition" && node.value && node.value.type !== "Literal")
    return "shares a class field's value between instances";
  const text = /^(Identifier|MemberExpression)$/.test(node.type) ? code.slice(node.start, node.end) : "";
  return MISSING.test(text) ? `has no ${text}` : undefined;
}

export const checkStrictly = (code: string, name: string): void =>
  checkEspruino(code, name, { strict: { globals: BOARD_GLOBALS, maySkip, misreading } });
