/** TypeScript compiles board code, and rollup joins an entry's files and drops what its platform does not use. */
import { dirname, resolve } from "node:path";
import { rollup } from "rollup";
import ts from "typescript";
import { packageFile } from "../sim/paths";

export type Language = "js" | "lua";

/** JavaScript, by the absolute path of its source, without the extension. */
export type Sources = Map<string, string>;

export const PORTS = { js: "hal/espruino", lua: "hal/nodemcu" };

/** `port` stands in for firmware/port.ts, and the device.ts beside it for firmware/device.ts. */
export function compile(
  entries: string[],
  language: Language,
  port = packageFile(PORTS[language], "port"),
): Sources {
  const device = resolve(port, "../device");
  const program = ts.createProgram([...entries, `${port}.ts`, `${device}.ts`], {
    // ES5 turns `let` into `var`, which spares Espruino a scope for every block.
    target: language === "js" ? ts.ScriptTarget.ES5 : ts.ScriptTarget.ES2020,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    ignoreDeprecations: "6.0",
    noLib: true,
    types: [],
  });
  const sources: Sources = new Map();
  program.emit(undefined, (file, code) => sources.set(resolve(file).replace(/\.js$/, ""), code));
  sources.set(packageFile("firmware/port"), `export * from ${JSON.stringify(port)};`);
  sources.set(packageFile("firmware/device"), `export * from ${JSON.stringify(device)};`);
  sources.set(packageFile("firmware/language"), `export const IS_JS = ${language === "js"};`);
  return sources;
}

/** An import cycle, like any other warning, fails the build. */
export async function bundle(entry: string, sources: Sources, language: Language): Promise<string> {
  const build = await rollup({
    input: entry.replace(/\.ts$/, ""),
    treeshake: {
      propertyReadSideEffects: false,
      unknownGlobalSideEffects: false,
      tryCatchDeoptimization: false,
    },
    onwarn: (warning) => {
      throw new Error(warning.message);
    },
    plugins: [
      {
        name: "board",
        resolveId: (id, importer) => resolve(dirname(importer ?? id), id),
        load: (id) => sources.get(id),
      },
    ],
  });
  const format = language === "js" ? "cjs" : "es";
  const { output } = await build.generate({
    format,
    strict: false,
    esModule: false,
    generatedCode: { symbols: false },
  });
  return output[0].code;
}
