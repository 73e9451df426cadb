/** The code that starts the application at boot. */
import type { Language } from "../modules";
import type { BoardModel } from "../../sim/board-model";

/** Milliseconds from boot to the application. In them the host can take over, whatever the application does. */
export const BOOT_PAUSE = 1000;

/** In the first line of our boot code, which tells it from the user's own. */
export const SIGNATURE = "Written by dstar flash";

export const BOOT_FILE = { js: ".bootcde", lua: "init.lua" };

/** What else would start an earlier application: code that overrides ours, and the image from save(). */
export const RIVAL_BOOT_FILES = { js: [".varimg", ".bootrst"], lua: [] };

type Margins = Pick<BoardModel, "overhead" | "maxStep">;

// A string runs in the global scope. Functions in code that is evaluated from Storage stay there, out of RAM.
const espruinoBoot = ({ overhead, maxStep }: Margins, application: string) => `// ${SIGNATURE}
var dstar_boot=setTimeout('dstar_boot=true;\
(function(d){var c=d.create;d.create=function(o){\
return c(Object.assign({overhead:${overhead},maxStep:${maxStep}},o||{}))}})(require("dstar"));\
E.removeAllListeners("init");eval(require("Storage").read("${application}"));\
E.emit("init");if(global.onInit)onInit()',${BOOT_PAUSE});
`;

// An error outside pcall would restart the board.
const nodemcuBoot = ({ overhead, maxStep }: Margins, application: string, inLfs: string[]) => `-- ${SIGNATURE}
dstar_boot = tmr.create()
dstar_boot:alarm(${BOOT_PAUSE}, tmr.ALARM_SINGLE, function()
  dstar_boot = true
  local ok, problem = pcall(function()
${inLfs.map((name) => `    package.preload.${name} = node.LFS.get("${name}")\n`).join("")}\
    local dstar = require("dstar")
    local create = dstar.create
    function dstar.create(given)
      local options = { overhead = ${overhead}, maxStep = ${maxStep} }
      for key, value in pairs(given or {}) do options[key] = value end
      return create(options)
    end
    dofile("${application}")
  end)
  if not ok then print("Uncaught " .. tostring(problem)) end
end)
`;

/** The margins become the defaults of `create`. `inLfs` names the modules to take from NodeMCU's LFS. */
export function bootCode(language: Language, margins: Margins, application: string, inLfs: string[]): Buffer {
  return Buffer.from(
    language === "js" ? espruinoBoot(margins, application) : nodemcuBoot(margins, application, inLfs),
  );
}
