import { dirname, resolve } from "node:path";
import { rollup } from "rollup";
import ts from "typescript";
import { output } from "../rollup.config.js";
import type { Sources } from "./edits";

/** ES5 turns `let` into `var`, which spares Espruino a scope for every block. */
const compilerOptions: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES5,
  module: ts.ModuleKind.ESNext,
  ignoreDeprecations: "6.0",
};

export async function bundleForEspruino(entry: string, sources: Sources): Promise<string> {
  const bundle = await rollup({
    input: entry,
    onwarn: (warning) => {
      throw new Error(warning.message);
    },
    plugins: [
      {
        name: "board-sources",
        resolveId: (path, importer) => (importer ? resolve(dirname(importer), `${path}.ts`) : path),
        // Every use of an enum is a number by now.
        load: (file) =>
          ts.transpileModule(sources.get(file)!.replaceAll("const enum", "declare enum"), { compilerOptions })
            .outputText,
      },
    ],
  });
  return (await bundle.generate(output)).output[0].code;
}
