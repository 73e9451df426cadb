/** `make build`: writes everything in dist/, and prints the sizes of the files for boards. */
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageFile } from "../sim/paths";
import { buildBoardFiles } from "./boards";
import { boardDeclarations, buildHostFiles } from "./host";
import { buildPortable } from "./portable";

type Files = Map<string, string>;

/** Each file changes in one step, so a command that runs meanwhile never reads half of one. */
function write(files: Files): void {
  for (const [name, text] of files) {
    const path = packageFile("dist", name);
    const draft = `${path}.${process.pid}.new`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
    renameSync(draft, path);
  }
}

/** Removes what earlier builds left beside `files`, so that it is not packed. */
function prune(files: Files): void {
  const kept = new Set([...files.keys()].map((name) => packageFile("dist", name)));
  for (const folder of new Set([...kept].map((path) => dirname(path)))) {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      // A draft belongs to another build that is running now.
      if (entry.isFile() && !kept.has(path) && !path.endsWith(".new")) rmSync(path, { force: true });
    }
  }
}

const boardFiles = await buildBoardFiles();
const withDeclarations = new Map([...boardFiles, ...boardDeclarations()]);
write(withDeclarations);
prune(withDeclarations);
for (const [name, code] of boardFiles) {
  if (name.startsWith("engine/")) continue;
  console.log(`dist/${name}`.padEnd(32), `${code.length} bytes`.padStart(11));
}

const hostFiles = (await buildHostFiles()).set("sim/dstar_portable.lua", buildPortable());
write(hostFiles);
prune(hostFiles);
