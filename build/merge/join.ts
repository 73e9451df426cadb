/** Joins an entry and its imports into one module, in which no two variables have the same name. */
import { dirname, resolve } from "node:path";
import ts from "typescript";
import { packageFile } from "../../sim/paths";
import { applyEdits, commentOf, descendants, parseSource, replacing, rewriteFully } from "../edits";
import { bare } from "./module";

type Read = (file: string) => string;

const PORT = packageFile("firmware/port.ts");
const RUNTIME = packageFile("firmware/runtime/scheduler.ts");

const declaredName = (statement: ts.Statement): string | undefined =>
  ts.isFunctionDeclaration(statement)
    ? statement.name!.text
    : ts.isVariableStatement(statement)
      ? statement.declarationList.declarations[0].name.getText()
      : undefined;

const isType = (statement: ts.Statement): boolean =>
  ts.isInterfaceDeclaration(statement) ||
  ts.isTypeAliasDeclaration(statement) ||
  ts.isEnumDeclaration(statement);

const isAmbient = (statement: ts.Statement): boolean => /^(export )?declare /.test(statement.getText());

const textOf = (statement: ts.Statement): string =>
  commentOf(statement) + statement.getText().replace(/^export (default )?/, "");

/** The statements of `file` and of what it imports, in order of loading. Those in `seen` are left out. */
function collect(file: string, read: Read, port: string | undefined, seen: Set<string>): ts.Statement[] {
  if (seen.has(file)) return [];
  seen.add(file);
  const statements = parseSource(read(file)).statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement)) return [];
    if (!ts.isImportDeclaration(statement)) return [statement];
    const imported = resolve(dirname(file), `${(statement.moduleSpecifier as ts.StringLiteral).text}.ts`);
    return collect(imported, read, port, seen);
  });
  // A port's definitions take the place of their declarations.
  if (file !== PORT) return statements;
  return [...statements.filter((one) => !isAmbient(one)), ...(port ? collect(port, read, port, seen) : [])];
}

/** Leaves out each declaration that neither `roots` nor a statement with an effect needs. */
function prune(statements: ts.Statement[], roots: (string | undefined)[]): ts.Statement[] {
  const names = statements.map(declaredName);
  const twice = names.find((name, index) => name && names.indexOf(name) < index);
  if (twice) throw new Error(`two files declare ${twice}`);
  const used = new Set(statements.filter((_, index) => !names[index] || roots.includes(names[index])));
  for (const user of used) {
    if (isType(user)) continue;
    const mentioned = new Set(
      descendants(user)
        .filter(ts.isIdentifier)
        .map(({ text }) => text),
    );
    statements.forEach((statement, index) => mentioned.has(names[index]!) && used.add(statement));
  }
  return statements.filter((statement) => used.has(statement));
}

/** Ends with one statement that has all of the entry's exports. */
function concatenate(entry: string, read: Read): string {
  const port = resolve(dirname(entry), "port.ts");
  const seen = new Set<string>();
  const exported = parseSource(read(entry)).statements.filter((statement) =>
    /^export (?!interface|type|default \w+;)/.test(statement.getText()),
  );
  const names = exported.map(declaredName);
  const body = prune(collect(entry, read, undefined, seen), names).map((statement) => {
    if (ts.isExportAssignment(statement)) return statement.getText();
    if (declaredName(statement) !== "createScheduler") return textOf(statement);
    // The runtime's files become the body of this function, and what they declare are its parameters.
    const runtime = prune(
      collect(RUNTIME, read, port, seen).filter((one) => !isAmbient(one)),
      ["scheduler"],
    );
    const head = statement.getText().replace(/^declare |;$/g, "");
    const code = runtime.filter((one) => !isType(one)).map(textOf);
    return [...runtime.filter(isType).map(textOf), `${head} {`, ...code, "return scheduler;\n}"].join("\n");
  });
  if (exported.length === 0) return body.join("\n");
  const isDefault = exported[0].getText().startsWith("export default");
  return `${body.join("\n")}\nexport ${isDefault ? `default ${names}` : `{ ${names.join(", ")} }`};`;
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

export function join(entry: string, read: Read): string {
  return numberVariables(rewriteFully(concatenate(entry, read), spellOutShorthand));
}
