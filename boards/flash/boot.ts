/** The code that starts the application at boot. */
import type { Language } from "../modules";
import { listMargins, type Margins } from "../profiles";

/** Milliseconds from boot to the application. In them the host can take over, whatever the application does. */
export const BOOT_PAUSE = 1000;

/** In the first line of our boot code, which tells it from the user's own. */
export const SIGNATURE = "Written by dstar flash";

export const BOOT_FILE = { js: ".bootcde", lua: "init.lua" };

/** What else would start an earlier application: code that overrides ours, and the image from save(). */
export const RIVAL_BOOT_FILES = { js: [".varimg", ".bootrst"], lua: [] };

/** On a Bangle.js the boot code is an app, and this entry lists it in the launcher. */
export const WATCH_APP = "dstar.app.js";
export const LAUNCHER_ENTRY = {
  name: "dstar.info",
  bytes: Buffer.from(JSON.stringify({ id: "dstar", name: "dstar", src: WATCH_APP })),
};

/** Makes the margins the defaults of `create`. An application's own `overhead` stands for all three. */
export function espruinoDefaults(margins: Margins): string {
  const fields = listMargins(margins).map(([name, ms]) => `${name}:${ms}`);
  return `(function(d){var c=d.create;d.create=function(o){o=o||{};return c(Object.assign(o.overhead==null?{${fields.join()}}:{maxStep:${margins.maxStep}},o))}})(require("dstar"));`;
}

/** The same in Lua. An integer build cannot compile a fraction, and rounds it up. */
export function nodemcuDefaults(margins: Margins): string {
  const spell = (ms: number) => (ms % 1 === 0 ? ms : `tonumber("${ms}") or ${Math.ceil(ms)}`);
  const fields = listMargins(margins).map(([name, ms]) => `${name} = ${spell(ms)}`);
  return `local dstar = require("dstar")
local create = dstar.create
function dstar.create(given)
  local options = { ${fields.join(", ")} }
  if given and given.overhead then options = { maxStep = options.maxStep } end
  for key, value in pairs(given or {}) do options[key] = value end
  return create(options)
end`;
}

/** An expression for a copy of a string in RAM. With one argument, E.toString would return the string itself. */
export const copyToRam = (expression: string): string => `E.toString(${expression},"")`;

/** Has `require` evaluate a copy of each module in Storage. A module of the firmware still comes first. */
const REQUIRE_FROM_RAM =
  `(function(r){global.require=function(n){` +
  `var s=Modules.getCached().indexOf(n)<0&&n.length<29&&r("Storage").read(n);` +
  `if(s&&process.env.MODULES.split(",").indexOf(n)<0)Modules.addCached(n,${copyToRam("s")});` +
  `return r(n)}})(require);`;

/** Functions in code that is evaluated from Storage stay there, out of RAM, unless it is copied first. */
function espruinoBoot(margins: Margins, application: string, fromRam: boolean): string {
  const stored = `require("Storage").read("${application}")`;
  // A string runs in the global scope.
  return `// ${SIGNATURE}
var dstar_boot=setTimeout('dstar_boot=true;${fromRam ? REQUIRE_FROM_RAM : ""}${espruinoDefaults(margins)}\
E.removeAllListeners("init");eval(${fromRam ? copyToRam(stored) : stored});\
E.emit("init");if(global.onInit)onInit()',${BOOT_PAUSE});
`;
}

/** An error outside pcall would restart the board. */
function nodemcuBoot(margins: Margins, application: string, inLfs: string[]): string {
  return `-- ${SIGNATURE}
dstar_boot = tmr.create()
dstar_boot:alarm(${BOOT_PAUSE}, tmr.ALARM_SINGLE, function()
  dstar_boot = true
  local ok, problem = pcall(function()
${inLfs.map((name) => `    package.preload["${name}"] = node.LFS.get("${name}")\n`).join("")}\
${nodemcuDefaults(margins).replace(/^/gm, "    ")}
    dofile("${application}")
  end)
  if not ok then print("Uncaught " .. tostring(problem)) end
end)
`;
}

/** `inLfs` names the modules to take from NodeMCU's LFS. `fromRam` keeps Espruino from running code in Storage. */
export function bootCode(
  language: Language,
  margins: Margins,
  application: string,
  inLfs: string[],
  fromRam = false,
): Buffer {
  if (language === "js") return Buffer.from(espruinoBoot(margins, application, fromRam));
  return Buffer.from(nodemcuBoot(margins, application, inLfs));
}
