/** Joins an entry and its imports into one module, in which no two variables have the same name. */
import { dirname, resolve } from "node:path";
import ts from "typescript";
import {
  applyEdits,
  commentOf,
  descendants,
  parseSource,
  replacing,
  rewriteFully,
  type Sources,
} from "../edits";
import { bare } from "./module";

const declaredName = (statement: ts.Statement): string | undefined =>
  ts.isFunctionDeclaration(statement)
    ? statement.name!.text
    : ts.isVariableStatement(statement)
      ? statement.declarationList.declarations[0].name.getText()
      : undefined;

/** Leaves out what the entry does not use, and ends with one statement that has all of its exports. */
function concatenate(entry: string, sources: Sources): string {
  const files = new Map<string, ts.SourceFile>();
  const statements: ts.Statement[] = [];
  (function include(file: string): void {
    if (files.has(file)) return;
    files.set(file, parseSource(sources.get(file)!));
    for (const statement of files.get(file)!.statements) {
      if (!ts.isImportDeclaration(statement)) statements.push(statement);
      else include(resolve(dirname(file), `${(statement.moduleSpecifier as ts.StringLiteral).text}.ts`));
    }
  })(entry);

  const exported = files
    .get(entry)!
    .statements.filter((statement) => /^export (?!interface|type)/.test(statement.getText()));
  const used = new Set([...exported, ...statements.filter((statement) => !declaredName(statement))]);
  for (const user of used) {
    const names = descendants(user)
      .filter(ts.isIdentifier)
      .map(({ text }) => text);
    for (const statement of statements)
      if (names.includes(declaredName(statement) ?? "")) used.add(statement);
  }
  const names = exported.map(declaredName).join(", ");
  const body = statements
    .filter((statement) => used.has(statement))
    .map((statement) => commentOf(statement) + statement.getText().replace(/^export (default )?/, ""));
  return `${body.join("\n")}\nexport ${exported[0].getText().startsWith("export default") ? `default ${names}` : `{ ${names} }`};`;
}

/** Spells out short forms, so that each name is a member's or a variable's, and each variable has a statement. */
function spellOutShorthand(node: ts.Node): string | undefined {
  if (ts.isShorthandPropertyAssignment(node)) return `${node.name.text}: ${node.name.text}`;
  if (ts.isArrowFunction(node) && !ts.isBlock(node.body) && ts.isCallExpression(bare(node.body))) {
    // A function can be pasted only where there are statements.
    return `${node.getText().slice(0, node.body.getStart() - node.getStart())}{ return ${node.body.getText()}; }`;
  }
  if (ts.isObjectBindingPattern(node) && ts.isParameter(node.parent)) {
    throw new Error(`cannot destructure a parameter: ${node.getText()}`);
  }
  if (!ts.isVariableStatement(node)) return undefined;
  const { declarations } = node.declarationList;
  if (declarations.length > 1) return declarations.map((one) => `let ${one.getText()};`).join("\n");
  const { name, initializer } = declarations[0];
  if (!ts.isObjectBindingPattern(name)) return undefined;
  if (!ts.isIdentifier(initializer!)) throw new Error(`can only destructure a variable: ${node.getText()}`);
  return name.elements
    .map(
      (part) =>
        `const ${part.name.getText()} = ${initializer.text}.${(part.propertyName ?? part.name).getText()};`,
    )
    .join("\n");
}

function numberVariables(source: string): string {
  const file = parseSource(source);
  const options = { noLib: true, types: [] };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => file };
  const checker = ts.createProgram([file.fileName], options, host).getTypeChecker();
  const numbers = new Map<ts.Symbol, number>();
  const edits = descendants(file)
    .filter(ts.isIdentifier)
    .flatMap((node) => {
      const symbol = checker.getSymbolAtLocation(node);
      const isLocal =
        symbol?.valueDeclaration &&
        symbol.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Function) &&
        ts.findAncestor(symbol.valueDeclaration.parent, ts.isFunctionLike);
      if (!isLocal || node.text === "this") return [];
      if (!numbers.has(symbol)) numbers.set(symbol, numbers.size);
      return replacing(node, `${node.text}_${numbers.get(symbol)}`);
    });
  return applyEdits(source, edits);
}

export function join(entry: string, sources: Sources): string {
  return numberVariables(rewriteFully(concatenate(entry, sources), spellOutShorthand));
}
