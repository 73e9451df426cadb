/** esbuild joins the files. TypeScript then lowers them to ES5, which esbuild cannot do and Espruino needs. */
import { resolve } from "node:path";
import { build, type BuildFailure, type Plugin } from "esbuild";
import ts from "typescript";
import { InputError } from "../errors";

/** Stands for `require` while esbuild works, which would otherwise wrap it in a shim. */
const REQUIRE = "__requireOnBoard";

/** Keeps only the path of each file that is found, so that "type" or "sideEffects" in a package.json means nothing. */
const ignoreProject: Plugin = {
  name: "ignore-project",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData) return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      return found.path && !found.external ? { path: found.path } : undefined;
    });
  },
};

async function bundle(file: string): Promise<string> {
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(file)],
      bundle: true,
      write: false,
      format: "esm",
      platform: "neutral",
      packages: "external",
      target: "es2020",
      charset: "utf8",
      // The console, or a timer's string, may use what the application itself does not.
      treeShaking: false,
      define: { require: REQUIRE },
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
      plugins: [ignoreProject],
      logLevel: "silent",
    });
    return outputFiles[0].text.replaceAll(REQUIRE, "require");
  } catch (error) {
    const first = (error as Partial<BuildFailure>).errors?.[0];
    if (!first) throw error;
    const place = first.location ? `${first.location.file}:${first.location.line}` : file;
    throw new InputError(`${place}: ${first.text}`);
  }
}

/** Espruino knows a function only once it has passed the declaration. */
const hoistFunctions: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const hoist = (statements: readonly ts.Statement[]) => [
    ...statements.filter(ts.isFunctionDeclaration),
    ...statements.filter((statement) => !ts.isFunctionDeclaration(statement)),
  ];
  function visit(original: ts.Node): ts.Node {
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isBlock(node)) return ts.factory.updateBlock(node, hoist(node.statements));
    return ts.isSourceFile(node) ? ts.factory.updateSourceFile(node, hoist(node.statements)) : node;
  }
  return (source) => visit(source) as ts.SourceFile;
};

/** Most Espruino builds cut a `\u` escape down to one byte, but pass UTF-8 through. */
function restoreUnicode(code: string): string {
  return code.replace(/\\(?:u([0-9A-F]{4})|.)/g, (escape, digits?: string) => {
    const unit = digits ? parseInt(digits, 16) : 0;
    const endsLine = unit === 0x2028 || unit === 0x2029;
    return unit >= 0xa0 && !endsLine ? String.fromCharCode(unit) : escape;
  });
}

/** TypeScript's own relies on a hoisted variable. */
const SPREAD = `var __spreadArray = function (to, from) {
for (var i = 0; i < from.length; i++) to.push(from[i]);
return to;
}`;

/** Espruino does not keep built-in methods in their prototypes, where TypeScript's helpers look. */
function mendHelpers(code: string): string {
  return code.replace(/^var (__\w+) = \(this && this\.\1\) \|\|.*?^\}/gms, (helper, name) =>
    name === "__spreadArray" ? SPREAD : helper.replaceAll("Object.prototype.", "({})."),
  );
}

export async function toEspruino(file: string): Promise<string> {
  // An application has no importer, so what it exports is simply global.
  const joined = (await bundle(file)).replace(/^export \{[^}]*\};\s*$/m, "");
  const { outputText } = ts.transpileModule(joined, {
    compilerOptions: {
      target: ts.ScriptTarget.ES5,
      module: ts.ModuleKind.CommonJS,
      esModuleInterop: false,
      removeComments: true,
      newLine: ts.NewLineKind.LineFeed,
      ignoreDeprecations: "6.0",
    },
    transformers: { after: [hoistFunctions] },
  });
  const modulePreamble = /^("use strict"|Object\.defineProperty\(exports, "__esModule", .*\));\n/gm;
  // Indentation costs Espruino time on every call, as well as Storage.
  return restoreUnicode(mendHelpers(outputText).replace(modulePreamble, "").replace(/^ +/gm, ""));
}
