/** Translates the parts of the simulator that NodeMCU's virtual board shares with Espruino's. */
import ts from "typescript";
import * as tstl from "typescript-to-lua";
import { packageFile } from "../sim/paths";

/** The files whose code a file runs, itself included. */
function importsOf(file: ts.SourceFile, checker: ts.TypeChecker, found = new Set<ts.SourceFile>()) {
  found.add(file);
  for (const line of file.statements) {
    const isImport = ts.isImportDeclaration(line) && !line.importClause?.isTypeOnly;
    const name = isImport || ts.isExportDeclaration(line) ? line.moduleSpecifier : undefined;
    const other = name && checker.getSymbolAtLocation(name)!.valueDeclaration!.getSourceFile();
    if (other && !found.has(other)) importsOf(other, checker, found);
  }
  return found;
}

/** Any warning fails the build, since most are of code that means something else in Lua. */
export function buildPortable(): string {
  const entry = packageFile("sim/virtual/portable.ts");
  const options: tstl.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    lib: ["lib.es2022.d.ts"],
    types: [],
    strict: true,
    removeComments: true,
    rootDir: packageFile(),
    luaTarget: tstl.LuaTarget.Universal,
    luaLibImport: tstl.LuaLibImportKind.RequireMinimal,
    luaBundle: "portable.lua",
    luaBundleEntry: entry,
    noImplicitSelf: true,
  };
  const program = ts.createProgram([entry], options);
  let code = "";
  const { diagnostics } = new tstl.Transpiler().emit({
    program,
    sourceFiles: [...importsOf(program.getSourceFile(entry)!, program.getTypeChecker())],
    writeFile: (_name, text) => (code = text),
  });
  if (diagnostics.length > 0)
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return code;
}
