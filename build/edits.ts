import ts from "typescript";

/** Source text by absolute path. */
export type Sources = Map<string, string>;

export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Of two edits that overlap, the one that starts first is applied. */
export function applyEdits(source: string, edits: Edit[]): string {
  let result = "";
  let position = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < position) continue;
    result += source.slice(position, start) + text;
    position = end;
  }
  return result + source.slice(position);
}

export const replacing = (node: ts.Node, text: string): Edit => ({
  start: node.getStart(undefined, true),
  end: node.end,
  text,
});

/** Parents before their children, starting with `root`. */
export function descendants(root: ts.Node): ts.Node[] {
  const nodes: ts.Node[] = [];
  (function visit(node: ts.Node): void {
    nodes.push(node);
    node.forEachChild(visit);
  })(root);
  return nodes;
}

export const parseSource = (text: string): ts.SourceFile =>
  ts.createSourceFile("source.ts", text, ts.ScriptTarget.Latest, true);

/** Replaces each node for which `rewrite` gives text. */
export function rewriteNodes(source: string, rewrite: (node: ts.Node) => string | undefined): string {
  const edits = descendants(parseSource(source)).flatMap((node) => {
    const text = rewrite(node);
    return text === undefined ? [] : [replacing(node, text)];
  });
  return applyEdits(source, edits);
}

/** The same, over and over until nothing changes: for replacements that need rewriting themselves. */
export function rewriteFully(source: string, rewrite: (node: ts.Node) => string | undefined): string {
  const rewritten = rewriteNodes(source, rewrite);
  return rewritten === source ? source : rewriteFully(rewritten, rewrite);
}

/** What stands between a node and the one before it: its tags, among other things. */
export const commentOf = (node: ts.Node): string => node.getFullText().slice(0, node.getLeadingTriviaWidth());

export const hasTag = (node: ts.Node, tag: string): boolean =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === tag);
