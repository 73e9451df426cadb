/** What both compilers would accept, and turn into code that neither board can run. */
import ts from "typescript";

export const NO_ASYNC_ITERATION =
  "a board cannot run async generators or `for await`: use `steps`, and yield each promise";

/** The first node for which `isWanted` holds. */
export function findNode(node: ts.Node, isWanted: (node: ts.Node) => unknown): ts.Node | undefined {
  return isWanted(node) ? node : ts.forEachChild(node, (child) => findNode(child, isWanted));
}

export const isGenerator = (node: ts.Node): boolean =>
  ts.isFunctionLike(node) && "asteriskToken" in node && !!node.asteriskToken;

/** Returns its line, from 1. */
export function findAsyncIteration(source: ts.SourceFile): number | undefined {
  const found = findNode(source, (node) =>
    ts.isForOfStatement(node)
      ? node.awaitModifier
      : isGenerator(node) &&
        ts.getModifiers(node as ts.HasModifiers)?.some(({ kind }) => kind === ts.SyntaxKind.AsyncKeyword),
  );
  return found && source.getLineAndCharacterOfPosition(found.getStart(source)).line + 1;
}
