import { readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";
import tstl from "typescript-to-lua";
import { InputError } from "../errors";
import { packageFile } from "../paths";
import { addHelpers, generators } from "./lua-generators";
import { refuseAsyncIteration } from "./refusals";

const OPTIONS: tstl.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  lib: ["lib.esnext.d.ts"],
  types: [],
  paths: {
    dstar: [packageFile("dist/nodemcu/dstar.d.ts")],
    dstar_steps: [packageFile("dist/nodemcu/dstar_steps.d.ts")],
  },
  skipLibCheck: true,
  strict: true,
  removeComments: true,
  luaTarget: tstl.LuaTarget.Universal,
  // The board's own `require` finds any name that is not a relative path.
  noResolvePaths: ["[a-zA-Z_]*"],
  luaLibImport: tstl.LuaLibImportKind.Inline,
  noImplicitSelf: true,
  noHeader: true,
};

function describe({ file, start, messageText }: ts.Diagnostic): string {
  const message = ts.flattenDiagnosticMessageText(messageText, " ");
  if (!file) return message;
  const { line } = file.getLineAndCharacterOfPosition(start ?? 0);
  return `${relative(".", file.fileName)}:${line + 1}: ${message}`;
}

/** Type errors are fatal, because the types decide what Lua is written: a `.` or a `:`, an index or one more. */
export function toLua(file: string): string {
  const entry = resolve(file);
  if (!ts.sys.fileExists(entry)) throw new InputError(`${file}: no such file`);
  const folder = dirname(entry);
  const declarations = readdirSync(folder).filter((name) => name.endsWith(".d.ts"));
  const globals = packageFile("sim", "compile", "lua-globals.d.ts");
  const roots = [entry, globals, ...declarations.map((name) => join(folder, name))];
  const single = ts.createProgram(roots, OPTIONS);
  const bundling: tstl.CompilerOptions = {
    ...OPTIONS,
    luaLibImport: tstl.LuaLibImportKind.RequireMinimal,
    luaBundle: "application.lua",
    luaBundleEntry: entry,
  };
  // A bundle brings a loader of its own, which one file can do without.
  const sources = single.getSourceFiles().filter((source) => !source.isDeclarationFile);
  for (const one of sources) refuseAsyncIteration(one, (line) => `${relative(".", one.fileName)}:${line}`);
  const program = sources.length > 1 ? ts.createProgram(roots, bundling, undefined, single) : single;

  let code = "";
  const typeErrors = [...program.getSyntacticDiagnostics(), ...program.getSemanticDiagnostics()];
  const writeFile = (_name: string, text: string) => void (code = text);
  const problems = typeErrors.length
    ? typeErrors
    : new tstl.Transpiler().emit({ program, writeFile, plugins: [generators] }).diagnostics;
  const errors = problems.filter(({ category }) => category === ts.DiagnosticCategory.Error);
  if (errors.length > 0) throw new InputError(errors.slice(0, 10).map(describe).join("\n"));
  return addHelpers(code);
}
