/** What the passes ask about a joined module. Its names are unique, so a name stands for a variable. */
import ts from "typescript";
import { descendants, parseSource } from "../edits";

export type Target = "js" | "lua";

export const isVariable = (node: ts.Node): node is ts.Identifier =>
  ts.isIdentifier(node) &&
  !(
    (ts.isPropertyAccessExpression(node.parent) || ts.isPropertyAssignment(node.parent)) &&
    node.parent.name === node
  ) &&
  !ts.findAncestor(node, (above) => ts.isTypeNode(above) || ts.isInterfaceDeclaration(above));

const isWrapper = (node: ts.Node): node is ts.Node & { expression: ts.Expression } =>
  ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isNonNullExpression(node);

/** Without its brackets and type assertions. */
export const bare = (node: ts.Expression): ts.Expression => (isWrapper(node) ? bare(node.expression) : node);

/** With them. */
export const wrapped = (node: ts.Node): ts.Node => (isWrapper(node.parent) ? wrapped(node.parent) : node);

export function isAssigned(node: ts.Node): boolean {
  const target = wrapped(node);
  const { parent } = target;
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken;
    return (
      parent.left === target && kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment
    );
  }
  if (ts.isArrayLiteralExpression(parent)) return isAssigned(parent);
  return (
    (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) &&
    [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(parent.operator)
  );
}

export class Module {
  readonly nodes: ts.Node[];
  private readonly mentions = new Map<string, ts.Identifier[]>();

  constructor(source: string) {
    this.nodes = descendants(parseSource(source));
    for (const node of this.nodes.filter(isVariable)) {
      const { parent } = node;
      const declares =
        (ts.isVariableDeclaration(parent) || ts.isFunctionDeclaration(parent) || ts.isParameter(parent)) &&
        parent.name === node;
      if (!declares) this.mentions.set(node.text, [...this.usesOf(node), node]);
    }
  }

  /** Every mention but the declaration. */
  usesOf(name: ts.Node): ts.Identifier[] {
    return this.mentions.get(name.getText()) ?? [];
  }

  /** Whether it is a literal, or a variable that is never assigned. */
  isConstant(expression: ts.Expression): boolean {
    const node = bare(expression);
    if (ts.isIdentifier(node)) return !this.usesOf(node).some(isAssigned);
    return ts.isLiteralExpression(node) || /^(true|false)$/.test(node.getText());
  }
}
