import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import ts from "typescript";
import tstl from "typescript-to-lua";
import { packageFile } from "../sim/paths";
import { rewriteNodes } from "./edits";

/** Says what Lua lacks, or the compiler would say at length, in the way that Lua would. */
function spellOut(node: ts.Node): string | undefined {
  if (ts.isThrowStatement(node) && ts.isCallExpression(node.expression)) {
    return `throw ${node.expression.arguments[0].getText()};`;
  }
  if (ts.isTryStatement(node)) {
    // The compiler would make two closures each time.
    const { expression } = node.tryBlock.statements[0] as ts.ExpressionStatement;
    const target = ts.isBinaryExpression(expression) && expression.left.getText();
    const call = (ts.isBinaryExpression(expression) ? expression.right : expression) as ts.CallExpression;
    if (node.tryBlock.statements.length > 1 || !ts.isCallExpression(call)) {
      throw new Error(`a try may hold only one call: ${node.getText()}`);
    }
    const parts = [call.expression, ...call.arguments].map((part) => part.getText());
    const error = node.catchClause!.variableDeclaration?.getText() ?? "result";
    const otherwise = target ? `if (returned) ${target} = ${error}; else` : "if (!returned)";
    return `{ const [returned, ${error}] = pcall(${parts.join()}); ${otherwise} ${node.catchClause!.block.getText()} }`;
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
  const chain = ts.isExpressionStatement(node) && /^((?:[\w.()]+ =\s+){2,})([\w()]+);$/.exec(node.getText());
  if (chain) return `{ ${chain[1].replace(/=\s+/g, `= ${chain[2]}; `)} }`;
  // Lua has no null.
  const table = ts.isBinaryExpression(node) && /^(typeof (\S+) ===? "object") && \2$/.exec(node.getText());
  if (table) return table[1];
  // Our interfaces hold plain functions, which take no `self`.
  if (ts.isInterfaceDeclaration(node)) return `/** @noSelf */\n${node.getText()}`;
  if (ts.isExportAssignment(node)) return `export = ${node.expression.getText()};`;
  return ts.isExportDeclaration(node) ? `export = ${node.exportClause!.getText()};` : undefined;
}

const spellOutAll = (source: string): string => rewriteNodes(source, spellOut);

/** The compiler's output, and what says the same for the values that board code gives it. */
const SHORTCUTS: [RegExp, string][] = [
  [/^local ____exports\n/m, ""],
  [/(?:local )?____exports = (.*)\nreturn ____exports/s, "return $1"],
  [/\.\. tostring\((\w+)\)/g, ".. $1"],
  [/" \.\. "/g, ""],
  // The minifier would put `true` in a local, which the loop would then test.
  [/while true do/g, "while 1 do"],
  [/__TS__TypeOf\(/g, "type("],
];

/** The source has passed these checks, but pasting a function loses what they had narrowed. */
const MAY_BE_ABSENT = [2322, 2345, 2532, 18048];

export function bundleForNodemcu(source: string): string {
  const folder = mkdtempSync(join(tmpdir(), "dstar-build-"));
  const file = join(folder, "bundle.ts");
  let lua = "";
  try {
    writeFileSync(file, spellOutAll(source));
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
    const errors = diagnostics.filter(
      ({ category, code }) => category === ts.DiagnosticCategory.Error && !MAY_BE_ABSENT.includes(code),
    );
    if (errors.length > 0)
      throw new Error(ts.formatDiagnosticsWithColorAndContext(errors, ts.createCompilerHost({})));
    return SHORTCUTS.reduce((code, [long, short]) => code.replace(long, short), lua);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
