/**
 * Pastes the body of each `@inline` function over its calls; `@inline js` and `@inline lua` do so for one
 * target. On Espruino that is for speed, since a call costs as much as several statements; on Lua, for size.
 */
import ts from "typescript";
import { descendants, parseSource, rewriteFully, rewriteNodes, type Sources } from "./edits";

const isVariable = (node: ts.Node): node is ts.Identifier =>
  ts.isIdentifier(node) && !(ts.isPropertyAccessExpression(node.parent) && node.parent.name === node);

function expand(callee: ts.FunctionDeclaration, call: ts.CallExpression): string {
  const body = [...descendants(callee.body!)];
  const given = call.arguments.flatMap((argument) => [...descendants(argument)]);
  const locals = body.filter(ts.isVariableDeclaration).map(({ name }) => name.getText());
  const unsafe =
    body.some(ts.isReturnStatement) ||
    given.some((node) => ts.isCallExpression(node) || (isVariable(node) && locals.includes(node.text)));
  if (unsafe) {
    throw new Error(
      `cannot inline ${call.getText()}: it returns, or an argument has a call or one of its locals`,
    );
  }
  const parameters = callee.parameters.map(({ name }) => name.getText());
  return rewriteNodes(callee.body!.getText(), (node) =>
    isVariable(node) && parameters.includes(node.text)
      ? `(${call.arguments[parameters.indexOf(node.text)].getText()})`
      : undefined,
  );
}

export type Target = "js" | "lua";

export function inline(sources: Sources, target: Target): Sources {
  const isInline = (node: ts.Node): node is ts.FunctionDeclaration =>
    ts.isFunctionDeclaration(node) &&
    ts
      .getJSDocTags(node)
      .some(({ tagName, comment }) => tagName.text === "inline" && (comment || target) === target);
  const callees = new Map(
    [...sources.values()]
      .flatMap((text) => [...descendants(parseSource(text))].filter(isInline))
      .map((callee) => [callee.name!.text, callee]),
  );
  const rewrite = (node: ts.Node): string | undefined => {
    if (isInline(node)) return "";
    if (!ts.isExpressionStatement(node) || !ts.isCallExpression(node.expression)) return undefined;
    const callee = callees.get(node.expression.expression.getText());
    return callee && expand(callee, node.expression);
  };
  // A pasted body may call another inline function.
  return new Map([...sources].map(([file, text]) => [file, rewriteFully(text, rewrite)]));
}
