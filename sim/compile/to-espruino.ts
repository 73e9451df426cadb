/** esbuild joins the files. TypeScript then lowers them to ES5, which esbuild cannot do and Espruino needs. */
import { SourceMap, type SourceMapping } from "node:module";
import { resolve } from "node:path";
import { build, type BuildFailure, type Plugin } from "esbuild";
import ts from "typescript";
import { InputError } from "../errors";
import { checkEspruino } from "./check-espruino";
import { mendHelpers } from "./espruino-helpers";
import { findNode, isGenerator, refuseAsyncIteration } from "./refusals";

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

async function bundle(file: string): Promise<{ text: string; map: string }> {
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(file)],
      bundle: true,
      write: false,
      outfile: "joined.js",
      sourcemap: "external",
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
    const [map, script] = outputFiles;
    return { text: script.text.replaceAll(REQUIRE, "require"), map: map.text };
  } catch (error) {
    const first = (error as Partial<BuildFailure>).errors?.[0];
    if (!first) throw error;
    const place = first.location ? `${first.location.file}:${first.location.line}` : file;
    throw new InputError(`${place}: ${first.text}`);
  }
}

/** Espruino knows a function only once it has passed the declaration, and cannot skip an array that has a hole. */
const suitEspruino: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const hoist = (statements: readonly ts.Statement[]) => [
    ...statements.filter(ts.isFunctionDeclaration),
    ...statements.filter((statement) => !ts.isFunctionDeclaration(statement)),
  ];
  function visit(original: ts.Node): ts.Node {
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isOmittedExpression(node)) return ts.factory.createVoidZero();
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

const isLooseGenerator = (node: ts.Node) => isGenerator(node) && !ts.isCallExpression(node.parent);

/** The line of the source from which a line of output came. Both count from 1. */
function trace(map: string, line: number): { file: string; line: number } {
  const entry = new SourceMap(JSON.parse(map)).findEntry(line - 1, Infinity) as Partial<SourceMapping>;
  return { file: entry.originalSource ?? "", line: (entry.originalLine ?? 0) + 1 };
}

/** `locate` finds the source of a line of the code, unless that is one of the compiler's helpers. */
export async function toEspruino(file: string) {
  const { text, map } = await bundle(file);
  const placeOf = (line: number): string => {
    const place = trace(map, line);
    return `${place.file}:${place.line}`;
  };
  // An application has no importer, so what it exports is simply global.
  const joined = text.replace(/^export \{[^}]*\};\s*$/m, "");
  const source = ts.createSourceFile("joined.js", joined, ts.ScriptTarget.Latest, true);
  refuseAsyncIteration(source, placeOf);

  const { outputText, sourceMapText } = ts.transpileModule(joined, {
    compilerOptions: {
      target: ts.ScriptTarget.ES5,
      module: ts.ModuleKind.CommonJS,
      esModuleInterop: false,
      // It makes every for-of slower, and a generator that goes straight to `steps` meets none.
      downlevelIteration: !!findNode(source, isLooseGenerator),
      removeComments: true,
      sourceMap: true,
      newLine: ts.NewLineKind.LineFeed,
      ignoreDeprecations: "6.0",
    },
    transformers: { after: [suitEspruino] },
  });
  const lowered = outputText.replace(/\/\/# sourceMappingURL=.*$/, "");
  const modulePreamble = /^("use strict"|Object\.defineProperty\(exports, "__esModule", .*\));\n/gm;
  // Indentation costs Espruino time on every call, as well as Storage.
  const code = restoreUnicode(mendHelpers(lowered).replace(modulePreamble, "").replace(/^ +/gm, ""));
  // Lines have come and gone only above the application's own.
  const removed = lowered.split("\n").length - code.split("\n").length;
  checkEspruino(code, file, { placeOf: (line) => placeOf(trace(sourceMapText!, line + removed).line) });
  function locate(line: number) {
    const place = trace(sourceMapText!, line + removed);
    return place.file ? trace(map, place.line) : undefined;
  }
  return { code, locate };
}
