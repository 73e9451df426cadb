/** Joins an entry and its imports into one module, in which no two variables have the same name. */
import { dirname, resolve } from "node:path";
import ts from "typescript";
import { packageFile } from "../../sim/paths";
import { applyEdits, commentOf, descendants, parseSource, replacing, rewriteFully } from "../edits";
import { bare } from "./module";

type Read = (file: string) => string;

const PORT = packageFile("firmware/port.ts");

/** For each function that an entry only declares: the file that is its body with its imports, and what it returns. */
const BODIES = new Map([
  ["createScheduler", { file: packageFile("firmware/runtime/scheduler.ts"), result: "scheduler" }],
  ["createBoardTriage", { file: packageFile("firmware/triage-board/policy.ts"), result: "policy" }],
]);

function declaredNames(statement: ts.Statement): string[] {
  if (ts.isFunctionDeclaration(statement)) return [statement.name!.text];
  if (!ts.isVariableStatement(statement)) return [];
  const [{ name }] = statement.declarationList.declarations;
  return ts.isObjectBindingPattern(name)
    ? name.elements.map((part) => part.name.getText())
    : [name.getText()];
}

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

const mentionedIn = (statement: ts.Statement): string[] =>
  isType(statement) ? [] : descendants(statement).flatMap((node) => (ts.isIdentifier(node) ? node.text : []));

/** Leaves out each declaration that neither `roots` nor a statement with an effect needs. */
function prune(statements: ts.Statement[], roots: string[]): ts.Statement[] {
  const twice = statements.flatMap(declaredNames).find((name, index, names) => names.indexOf(name) < index);
  if (twice) throw new Error(`two files declare ${twice}`);
  const declarations = new Map(statements.flatMap((one) => declaredNames(one).map((name) => [name, one])));
  const declaring = (names: string[]): ts.Statement[] =>
    names.flatMap((name) => declarations.get(name) ?? []);
  const used = new Set([...statements.filter((one) => declaredNames(one).length === 0), ...declaring(roots)]);
  for (const user of used) for (const needed of declaring(mentionedIn(user))) used.add(needed);
  return statements.filter((statement) => used.has(statement));
}

/** Ends with one statement that has all of the entry's exports. */
function concatenate(entry: string, read: Read): string {
  const port = resolve(dirname(entry), "port.ts");
  const seen = new Set<string>();
  const exported = parseSource(read(entry)).statements.filter((statement) =>
    /^export (?!interface|type|default \w+;)/.test(statement.getText()),
  );
  const names = exported.flatMap(declaredNames);
  const outer = collect(entry, read, undefined, seen);
  const host = outer.find((statement) => BODIES.has(declaredNames(statement)[0]));
  const made = host && BODIES.get(declaredNames(host)[0]);
  // What those files only declare are the function's parameters.
  const inner = made
    ? prune(
        collect(made.file, read, port, seen).filter((one) => !isAmbient(one)),
        [made.result],
      )
    : [];
  const body = prune(outer, [...names, ...inner.flatMap(mentionedIn)]).map((statement) => {
    if (ts.isExportAssignment(statement)) return statement.getText();
    if (statement !== host) return textOf(statement);
    const head = commentOf(statement) + statement.getText().replace(/^(export )?declare |;$/g, "");
    const code = inner.filter((one) => !isType(one)).map(textOf);
    return [...inner.filter(isType).map(textOf), `${head} {`, ...code, `return ${made!.result};\n}`].join(
      "\n",
    );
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
