/** Follows docs/start.md, with one virtual board behind a pseudo-terminal. */
import { exec } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { Bench, folderWith, hasSocat, STAND_IN } from "./fixtures/bench";

const page = readFileSync(packageFile("docs", "start.md"), "utf8");
const commands = [...page.matchAll(/^```sh\n([^]*?)\n```/gm)].flatMap(([, block]) => block.split("\n"));
const DSTAR = `"${process.execPath}" "${packageFile("dist/cli/dstar.js")}"`;

/** What npm makes of a dependency on a folder, without building it again. build/package.test.ts runs npm. */
function install(folder) {
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(packageFile(), join(folder, "node_modules/dstar-scheduler"));
  symlinkSync(packageFile("dist/cli/dstar.js"), join(folder, "node_modules/.bin/dstar"));
}

test.skipIf(!hasSocat)("an empty folder becomes a monitored board", () =>
  Bench.use(STAND_IN, async (bench) => {
    let cwd = folderWith();
    let printed = "";
    for (const command of commands) {
      if (command.startsWith("cd ")) cwd = join(cwd, command.slice(3));
      else if (command === "npm install") install(cwd);
      else {
        const port = /dstar (flash|monitor)/.test(command) ? ` --port "${bench.path}" --timeout 60` : "";
        printed += (await promisify(exec)(command.replace(/^(npx )?dstar/, DSTAR) + port, { cwd })).stdout;
      }
    }
    const header = /^task +jobs\/s.*/m.exec(page)[0].replaceAll(/ +/g, " +");
    expect(printed).toMatch(new RegExp(`^${header}\nblink +\\S+ +[1-9]\\d* +0 `, "m"));
    expect(JSON.parse(readFileSync(join(cwd, "board.json"), "utf8")).steps).toHaveProperty("blink");
    expect(printed).toContain("PASS");
  }),
);
