/** Makes one module of an entry and its imports, with no call or variable that is only there for the reader. */
import ts from "typescript";
import { applyEdits, commentOf, replacing, rewriteFully, type Edit, type Sources } from "../edits";
import { inlineCalls } from "./inline";
import { join } from "./join";
import { bare, isAssigned, Module, type Target } from "./module";

/** The edits that remove variables which only repeat a constant. */
function forwardConstants(module: Module): Edit[] {
  const repeats = module.nodes.filter(ts.isVariableDeclaration).flatMap(({ name, initializer, parent }) => {
    if (!initializer || !ts.isVariableStatement(parent.parent) || !module.isConstant(initializer)) return [];
    const value = bare(initializer);
    // Only locals are numbered. A variable for a global is there to spare the search for it.
    if (ts.isIdentifier(value) && !/_\d+$|^undefined$/.test(value.text)) return [];
    const uses = module.usesOf(name);
    if (uses.some(isAssigned) || uses.some((use) => ts.isExportSpecifier(use.parent))) return [];
    const edits = [
      replacing(parent.parent, ""),
      ...uses.map((use) => replacing(use, `(${initializer.getText()})`)),
    ];
    return { name: name.getText(), value: value.getText(), edits };
  });
  // One that repeats another of them waits for the next round.
  return repeats
    .filter(({ value }) => !repeats.some(({ name }) => name === value))
    .flatMap(({ edits }) => edits);
}

/** Keeps only the target's side of each test of IS_JS. */
function chooseLanguage(source: string, target: Target): string {
  return rewriteFully(source, (node) => {
    if (ts.isConditionalExpression(node) && node.condition.getText() === "IS_JS") {
      return `(${(target === "js" ? node.whenTrue : node.whenFalse).getText()})`;
    }
    const holds = (test: ts.Node): boolean | undefined =>
      /^!?IS_JS$/.test(test.getText()) ? (test.getText() === "IS_JS") === (target === "js") : undefined;
    const isAnd = (test: ts.Node): test is ts.BinaryExpression =>
      ts.isBinaryExpression(test) && test.operatorToken.getText() === "&&" && holds(test.left) !== undefined;
    if (ts.isIfStatement(node)) {
      const known = isAnd(node.expression)
        ? holds(node.expression.left) && undefined
        : holds(node.expression);
      if (known !== undefined) return (known ? node.thenStatement : node.elseStatement)?.getText() ?? "{}";
    }
    return isAnd(node) ? (holds(node.left) ? node.right.getText() : "(false as boolean)") : undefined;
  });
}

/** Espruino hoists nothing, and what the Lua compiler hoists would all become locals of one function. */
function declareInPlace(node: ts.Node): string | undefined {
  if (!ts.isFunctionDeclaration(node)) return undefined;
  return `${commentOf(node)}const ${node.name!.text} = ${node.getText().replace(/^function \w+/, "function")};`;
}

/** One TypeScript module that means what `entry` does. */
export function merge(entry: string, sources: Sources, target: Target): string {
  const read = (file: string): string => chooseLanguage(sources.get(file)!, target);
  for (let source = join(entry, read); ;) {
    const module = new Module(source);
    const forwarded = forwardConstants(module);
    const edits = forwarded.length > 0 ? forwarded : inlineCalls(module);
    if (edits.length === 0) return rewriteFully(source, declareInPlace);
    source = applyEdits(source, edits);
  }
}
