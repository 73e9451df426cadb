/** Builds the files that go on a board, and the drivers that run them on the host. */
import { readdirSync } from "node:fs";
import { checkEspruino } from "../sim/compile/check-espruino";
import { checkLua } from "../sim/compile/check-lua";
import { packageFile } from "../sim/paths";
import type { Sources } from "./edits";
import { enclose } from "./enclose";
import { bundleForEspruino } from "./espruino";
import { merge } from "./merge";
import { minifyLua } from "./minify-lua";
import { bundleForNodemcu } from "./nodemcu";
import { jobMembers } from "./number-members";
import { shorten } from "./shorten";

/** The entry for each file in dist/. */
export const ENTRIES: Record<string, string> = {
  "nodemcu/dstar_steps.lua": "hal/nodemcu/steps.ts",
  "engine/core.js": "sim/ideal/driver.ts",
  "engine/core.lua": "sim/ideal/driver.ts",
};
for (const [platform, extension] of Object.entries({ espruino: "js", nodemcu: "lua" })) {
  ENTRIES[`${platform}/dstar.${extension}`] = `hal/${platform}/main.ts`;
  for (const name of ["learn", "pins", "triage", "wait"]) {
    ENTRIES[`${platform}/dstar_${name}.${extension}`] = `hal/${platform}/${name}.ts`;
  }
  for (const name of ["critical", "dover", "edf", "timers", "trace", "trees"]) {
    ENTRIES[`${platform}/dstar_${name}.${extension}`] = `hal/modules/${name}.ts`;
  }
}

/** In bytes. The build fails above these. */
const SIZE_LIMITS: Record<string, number> = {
  "espruino/dstar.js": 13 * 1024,
  "nodemcu/dstar.lua": 19 * 1024,
};

export function checkSize(name: string, code: string): void {
  if (code.length > SIZE_LIMITS[name]) {
    throw new Error(`dist/${name} would be ${code.length} bytes, and its limit is ${SIZE_LIMITS[name]}`);
  }
}

/** The board code and any `extra` files, with short names. */
export function boardSources(...extra: string[]): Sources {
  const files = ["firmware", "hal"]
    .flatMap((folder) =>
      readdirSync(packageFile(folder), { recursive: true }).map((name) => `${folder}/${name}`),
    )
    .filter((file) => /(?<!\.test)\.ts$/.test(file) && !file.includes("fixtures"))
    .sort();
  return shorten([...files, "sim/ideal/machine.ts", ...extra].map((file) => packageFile(file)));
}

/** Bundles, minifies and checks one entry, for the target that `name`'s extension says. */
export async function buildFile(name: string, entry: string, sources: Sources): Promise<string> {
  if (name.endsWith(".js")) {
    const code = await bundleForEspruino(enclose(merge(packageFile(entry), sources, "js")));
    checkEspruino(code, name, { strict: true });
    return code;
  }
  const code = minifyLua(bundleForNodemcu(merge(packageFile(entry), sources, "lua")), jobMembers(sources));
  checkLua(code, name, { strict: true });
  return code;
}

export async function buildBoardFiles(): Promise<Map<string, string>> {
  const sources = boardSources("sim/ideal/driver.ts");
  const built = new Map<string, string>();
  for (const name of Object.keys(ENTRIES).sort()) {
    const code = await buildFile(name, ENTRIES[name], sources);
    checkSize(name, code);
    built.set(name, code);
  }
  return built;
}
