// npm's `prepare` script: builds dist/ after an install in a clone, and before a clone or a git URL is packed.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

// npm also runs this in an installed copy that a project links to. That is built, and has no sources.
if (!existsSync("build/main.ts")) process.exit();

if (!existsSync("node_modules/tsx")) {
  console.error(`dstar-scheduler cannot be built: npm left out its devDependencies, as it does with --global.
In a clone, run "npm ci" first. For a git URL, run "npm pack URL" and install the file that it writes.`);
  process.exit(1);
}

// The sizes go to stderr, because scripts read the name of the packed file from npm's stdout.
const build = spawnSync(process.execPath, ["--import", "tsx", "build/main.ts"], { stdio: [0, 2, 2] });
process.exit(build.status ?? 1);
