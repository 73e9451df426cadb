/**
 * The source is made of factories and records, so that each file has one job. A board pays for every one of
 * them in bytes, RAM and time, so this merges them into one function's variables.
 */
import ts from "typescript";
import { applyEdits, commentOf, replacing, rewriteFully, type Edit, type Sources } from "../edits";
import { inlineOne } from "./inline";
import { join } from "./join";
import { isAssigned, Module, type Target } from "./module";
import { dissolveOne } from "./records";

/** The edits that remove a variable which only repeats a constant. */
function forwardOne(module: Module): Edit[] | undefined {
  for (const { name, initializer, parent } of module.nodes.filter(ts.isVariableDeclaration)) {
    if (!initializer || !ts.isVariableStatement(parent.parent) || !module.isConstant(initializer)) continue;
    // A body that was pasted twice declares its names twice, each in a block of its own.
    const { pos, end } = parent.parent.parent;
    const uses = module.usesOf(name).filter((use) => use.pos >= pos && use.end <= end);
    if (uses.some(isAssigned) || uses.some((use) => ts.isExportSpecifier(use.parent))) continue;
    return [replacing(parent.parent, ""), ...uses.map((use) => replacing(use, `(${initializer.getText()})`))];
  }
  return undefined;
}

/** Keeps only the target's side of each test of IS_JS. */
function chooseLanguage(source: string, target: Target): string {
  return rewriteFully(source, (node) => {
    if (ts.isConditionalExpression(node) && node.condition.getText() === "IS_JS") {
      return `(${(target === "js" ? node.whenTrue : node.whenFalse).getText()})`;
    }
    if (!ts.isIfStatement(node) || node.expression.getText() !== "!IS_JS") return undefined;
    return target === "js" ? "" : node.thenStatement.getText();
  });
}

/** Espruino hoists nothing, and what the Lua compiler hoists would all become locals of one function. */
function declareInPlace(node: ts.Node): string | undefined {
  if (!ts.isFunctionDeclaration(node)) return undefined;
  return `${commentOf(node)}const ${node.name!.text} = ${node.getText().replace(/^function \w+/, "function")};`;
}

/** One TypeScript module that means what `entry` does. */
export function merge(entry: string, sources: Sources, target: Target): string {
  for (let source = chooseLanguage(join(entry, sources), target); ;) {
    const module = new Module(source);
    // A record goes last, when every function that it was passed to has been pasted in.
    const edits = forwardOne(module) ?? inlineOne(module, target) ?? dissolveOne(module, target);
    if (!edits) return rewriteFully(source, declareInPlace);
    source = applyEdits(source, edits);
  }
}
