import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import ts from "typescript";
import tstl from "typescript-to-lua";
import { packageFile } from "../sim/paths";
import { descendants, parseSource, rewriteNodes, type Sources } from "./edits";

const declaredName = (statement: ts.Statement): string | undefined =>
  ts.isFunctionDeclaration(statement)
    ? statement.name!.text
    : ts.isVariableStatement(statement)
      ? statement.declarationList.declarations[0].name.getText()
      : undefined;

/**
 * Joins an entry and its imports into one module, without what it does not use. Between Lua modules, every
 * call would be a table look-up.
 */
function flatten(entry: string, sources: Sources): string {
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
  const used = new Set(exported);
  for (const user of used) {
    const names = [...descendants(user)].filter(ts.isIdentifier).map(({ text }) => text);
    for (const statement of statements)
      if (names.includes(declaredName(statement) ?? "")) used.add(statement);
  }
  const names = exported.map(declaredName).join(", ");
  const body = statements
    .filter((statement) => used.has(statement) || !declaredName(statement))
    .map((statement) => statement.getText().replace(/^export (default )?/, ""))
    // Our interfaces hold plain functions, which take no `self`.
    .map((text) => (text.startsWith("interface") ? `/** @noSelf */\n${text}` : text));
  return `${body.join("\n")}\nexport = ${exported[0].getText().startsWith("export default") ? names : `{ ${names} }`};`;
}

/** Says what Lua lacks, or the compiler would say at length, in the way that Lua would. */
function spellOut(node: ts.Node): string | undefined {
  if (ts.isThrowStatement(node) && ts.isCallExpression(node.expression)) {
    return `throw ${node.expression.arguments[0].getText()};`;
  }
  if (ts.isForStatement(node)) {
    // The compiler makes a while loop of any other form.
    const head = node.getText().slice(0, node.statement.getStart() - node.getStart());
    const [, name, from, to] = /^for \(let (\w+) = ([^;]+); \1 <= ([^;&|]+); \1\+\+\) $/.exec(head) ?? [];
    if (name) return `for (const ${name} of $range(${from}, ${to})) ${spellOutAll(node.statement.getText())}`;
  }
  if (ts.isExpressionStatement(node) && ts.isPostfixUnaryExpression(node.expression)) {
    const { operand, operator } = node.expression;
    return `${operand.getText()} = ${operand.getText()} ${operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-"} 1;`;
  }
  const chain = ts.isExpressionStatement(node) && /^([\w[\]]+) = ([\w[\]]+) = (\w+);$/.exec(node.getText());
  if (chain) return `${chain[1]} = ${chain[3]}; ${chain[2]} = ${chain[3]};`;
  if (ts.isConditionalExpression(node) && node.condition.getText() === "HAS_SHIFT") {
    return `(${node.whenFalse.getText()})`;
  }
  if (ts.isIfStatement(node) && node.expression.getText() === "!HAS_SHIFT") {
    return spellOutAll(node.thenStatement.getText());
  }
  return ts.isVariableStatement(node) && declaredName(node) === "HAS_SHIFT" ? "" : undefined;
}

const spellOutAll = (source: string): string => rewriteNodes(source, spellOut);

/** The compiler's output, and what says the same for the values that board code gives it. */
const SHORTCUTS: [RegExp, string][] = [
  [/^local ____exports\n/m, ""],
  [/(?:local )?____exports = (.*)\nreturn ____exports/s, "return $1"],
  [/\.\. tostring\((\w+)\)/g, ".. $1"],
  [/__TS__TypeOf\(/g, "type("],
];

export function bundleForNodemcu(entry: string, sources: Sources): string {
  const folder = mkdtempSync(join(tmpdir(), "dstar-build-"));
  const file = join(folder, "bundle.ts");
  let lua = "";
  try {
    writeFileSync(file, spellOutAll(flatten(entry, sources)));
    const { diagnostics } = tstl.transpileFiles(
      [
        file,
        packageFile("hal/nodemcu/platform.d.ts"),
        packageFile("node_modules/@typescript-to-lua/language-extensions/index.d.ts"),
      ],
      {
        luaTarget: tstl.LuaTarget.Universal,
        luaLibImport: tstl.LuaLibImportKind.None,
        noImplicitSelf: true,
        noHeader: true,
        strict: true,
        skipLibCheck: true,
        target: ts.ScriptTarget.ESNext,
        lib: ["lib.esnext.d.ts"],
        types: [],
        module: ts.ModuleKind.CommonJS,
        rootDir: folder,
        noResolvePaths: ["**"],
      },
      (_name, text) => (lua = text),
    );
    const errors = diagnostics.filter(({ category }) => category === ts.DiagnosticCategory.Error);
    if (errors.length > 0)
      throw new Error(ts.formatDiagnosticsWithColorAndContext(errors, ts.createCompilerHost({})));
    return SHORTCUTS.reduce((code, [long, short]) => code.replace(long, short), lua);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
