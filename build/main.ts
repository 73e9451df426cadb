/** `make build`: writes everything in dist/, and prints the sizes of the files for boards. */
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "esbuild";
import { packageFile } from "../sim/paths";
import { buildBoardFiles } from "./boards";

function write(name: string, text: string): void {
  const path = packageFile("dist", name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, text);
  renameSync(`${path}.new`, path);
}

for (const [name, code] of await buildBoardFiles()) {
  write(name, code);
  if (!name.startsWith("engine/"))
    console.log(`dist/${name}`.padEnd(32), `${code.length} bytes`.padStart(11));
}

const api = `${readFileSync(packageFile("firmware/api.ts"), "utf8")}
export function create(this: void, options?: Options): Scheduler;
`;
write("espruino/dstar.d.ts", api);
write("nodemcu/dstar.d.ts", `/** @noSelfInFile */\n${api}`);
// The package is an ES module, and Espruino's modules are not.
write("espruino/package.json", '{ "type": "commonjs" }\n');

await build({
  entryPoints: [
    { in: packageFile("cli/main.ts"), out: "cli/dstar" },
    { in: packageFile("sim/index.ts"), out: "sim/index" },
  ].filter((entry) => existsSync(entry.in)),
  outdir: packageFile("dist"),
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  target: "node20",
  format: "esm",
});
