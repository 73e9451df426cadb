/** Builds the files that go on a board, and the drivers that run them on the host. */
import { packageFile } from "../sim/paths";
import { bundle, compile, type Language, type Sources } from "./bundle";
import { checkStrictly } from "./check-espruino";
import { checkPortableLua } from "./check-lua";
import { minifyForEspruino } from "./espruino";
import { shortenMembers } from "./members";
import { minifyLua } from "./minify-lua";
import { toNodemcu } from "./nodemcu";

const MODULES = [
  "dover",
  "edf",
  "edges",
  "figures",
  "idle",
  "learn",
  "least",
  "pins",
  "sources",
  "stats",
  "timers",
  "trace",
  "trees",
  "triage",
  "wait",
  "watchdog",
];

/** The entry for each file in dist/. */
export const ENTRIES: Record<string, string> = {
  "nodemcu/dstar_setup.lua": "firmware/kernel/setup.ts",
};
for (const [platform, extension] of Object.entries({ espruino: "js", nodemcu: "lua" })) {
  ENTRIES[`${platform}/dstar.${extension}`] = `hal/${platform}/main.ts`;
  ENTRIES[`engine/core.${extension}`] = "sim/ideal/driver.ts";
  for (const name of ["hil", "calibrate"])
    ENTRIES[`engine/${name}.${extension}`] = `boards/scripts/${name}.ts`;
  ENTRIES[`engine/tap.${extension}`] = "sim/virtual/probe/tap.ts";
  ENTRIES[`${platform}/dstar_steps.${extension}`] = `hal/${platform}/steps.ts`;
  for (const name of MODULES)
    ENTRIES[`${platform}/dstar_${name}.${extension}`] = `firmware/modules/${name}.ts`;
}

/** In bytes. The build fails above these. */
const SIZE_LIMITS: Record<string, number> = {
  "espruino/dstar.js": 13 * 1024,
  "nodemcu/dstar.lua": 17 * 1024,
};

export function checkSize(name: string, code: string): void {
  if (code.length > SIZE_LIMITS[name]) {
    throw new Error(`dist/${name} would be ${code.length} bytes, and its limit is ${SIZE_LIMITS[name]}`);
  }
}

/** Bundles, minifies and checks one entry, for the target that `name`'s extension says. */
export async function buildFile(name: string, entry: string, sources: Sources): Promise<string> {
  const language = languageOf(name);
  const joined = await bundle(packageFile(entry), sources, language);
  // A board's script knows only the public API, and its own members are called by name.
  const script = entry.startsWith("boards/") ? joined : await shortenMembers(joined, language);
  const code = language === "js" ? await minifyForEspruino(script) : minifyLua(toNodemcu(script));
  (language === "js" ? checkStrictly : checkPortableLua)(code, name);
  return code;
}

const languageOf = (name: string): Language => (name.endsWith(".js") ? "js" : "lua");

export async function buildBoardFiles(): Promise<Map<string, string>> {
  const entries = Object.values(ENTRIES).map((entry) => packageFile(entry));
  const sources = { js: compile(entries, "js"), lua: compile(entries, "lua") };
  const built = new Map<string, string>();
  for (const name of Object.keys(ENTRIES).sort()) {
    const code = await buildFile(name, ENTRIES[name], sources[languageOf(name)]);
    checkSize(name, code);
    built.set(name, code);
  }
  return built;
}
