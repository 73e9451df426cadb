/** Builds what runs on the host: the command, the Node API, and the declarations that editors read. */
import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { build } from "esbuild";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import { packageFile } from "../sim/paths";

const CREATE = `
/** Throws if an option is out of range. */
export function create(this: void, options?: Options): Scheduler;
`;

/** Applications must give an argument where its type says so. The kernel, whose types are generic, could not. */
const OPTIONAL_ARG = "= OptionalArg<Arg, After, Before>;";
const CHECKED_ARG =
  "= undefined extends Arg ? OptionalArg<Arg, After, Before> : [...before: Before, arg: NoInfer<Arg>, ...after: After];";

/** This package is an ES module, and the boards' modules are not. */
const COMMONJS = '{ "type": "commonjs" }\n';

/** What lies beside each board's code, by its name in dist/. */
export function boardDeclarations(): Map<string, string> {
  const api =
    readFileSync(packageFile("firmware/api.ts"), "utf8").replace(OPTIONAL_ARG, CHECKED_ARG) + CREATE;
  const steps = readFileSync(packageFile("sim/compile/dstar_steps.d.ts"), "utf8");
  return new Map([
    ["espruino/dstar.d.ts", api],
    ["espruino/dstar_steps.d.ts", steps],
    ["espruino/package.json", COMMONJS],
    ["nodemcu/dstar.d.ts", api],
    ["nodemcu/dstar_steps.d.ts", steps],
    ["nodemcu/package.json", COMMONJS],
  ]);
}

/** Splitting keeps each `import()` lazy, and gives the command and the API one copy of what they share. */
async function bundleCode(): Promise<[string, string][]> {
  const outdir = packageFile("dist");
  const { outputFiles } = await build({
    absWorkingDir: packageFile(),
    entryPoints: { "cli/dstar": "cli/main.ts", "sim/index": "sim/index.ts" },
    outdir,
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    packages: "external",
    platform: "node",
    target: "node20",
    format: "esm",
    write: false,
  });
  return outputFiles.map(({ path, text }) => [relative(outdir, path).replaceAll(sep, "/"), text]);
}

/** One file, because the sources' imports have no extensions, which Node's module resolution refuses. */
async function bundleDeclarations(): Promise<string> {
  const bundle = await rollup({
    input: packageFile("sim/index.ts"),
    external: /^node:/,
    plugins: [
      dts({
        tsconfig: packageFile("tsconfig.json"),
        compilerOptions: { noCheck: true, stripInternal: true },
      }),
    ],
  });
  return (await bundle.generate({ format: "es" })).output[0].code;
}

export async function buildHostFiles(): Promise<Map<string, string>> {
  // Chunks sort first, and so are written before the entries that import them.
  const chunksFirst = (await bundleCode()).sort(([a], [b]) => a.localeCompare(b));
  return new Map([...chunksFirst, ["sim/index.d.ts", await bundleDeclarations()]]);
}
