/** What both compilers would accept, and turn into code that neither board can run. */
import ts from "typescript";
import { InputError } from "../errors";

/** The first node for which `isWanted` holds. */
export function findNode(node: ts.Node, isWanted: (node: ts.Node) => unknown): ts.Node | undefined {
  return isWanted(node) ? node : ts.forEachChild(node, (child) => findNode(child, isWanted));
}

export const isGenerator = (node: ts.Node): boolean =>
  ts.isFunctionLike(node) && "asteriskToken" in node && !!node.asteriskToken;

/** `placeOf` names a line of `source`, counted from 1. */
export function refuseAsyncIteration(source: ts.SourceFile, placeOf: (line: number) => string): void {
  const isAsync = (node: ts.Node) => ts.getCombinedModifierFlags(node as never) & ts.ModifierFlags.Async;
  const isAwaiting = (node: ts.Node) => ts.isForOfStatement(node) && node.awaitModifier;
  const found = findNode(source, (node) => isAwaiting(node) || (isGenerator(node) && isAsync(node)));
  if (!found) return;
  const { line } = source.getLineAndCharacterOfPosition(found.getStart(source));
  const cause = "a board cannot run async generators or `for await`: use `steps`, and yield each promise";
  throw new InputError(`${placeOf(line + 1)}: ${cause}`);
}
