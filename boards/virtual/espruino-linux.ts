/** Espruino's own interpreter for Linux. It keeps its Storage in the folder that it runs in. */
import { execFileSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findOnPath } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { hardwareOf, isEspressif } from "../hardware";
import type { BoardProfile } from "../profiles";
import { CTRL_C, type Device, type Output } from "./device";
import { startInterpreter } from "./interpreter";

/** Its input thread fills a queue with no lock, which goes wrong far less if both threads share a core. */
function onOneCore(): string[] {
  const taskset = findOnPath("taskset");
  const status = taskset && existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const [, first, last = first] = /^Cpus_allowed_list:\s*(\d+)(?:-(\d+))?/m.exec(status) ?? [];
  return first ? [taskset!, "-c", String(randomInt(Number(first), Number(last) + 1))] : [];
}

/** With `steadyClock` it runs in virtual time, so that other programs on this machine cannot make it late. */
export function startEspruinoLinux(
  program: string,
  profile: BoardProfile,
  folder: string,
  steadyClock: boolean,
  output: Output,
): Device {
  // It has numbered pins only.
  let code = `var LED=D2,LED1=D2,LED2=D3,LED3=D4${hardwareOf(profile).button === "BTN1" ? ",BTN=D0,BTN1=D0" : ""};`;
  if (steadyClock) code += readFileSync(packageFile("boards", "virtual", "steady-clock.espruino.js"), "utf8");
  // Unlike the boot code, .boot0 also runs after reset().
  const install = `require("Storage").write(".boot0",${JSON.stringify(code)})`;
  if (!existsSync(join(folder, "espruino.flash")))
    execFileSync(program, ["-e", install], { cwd: folder, stdio: "pipe" });
  const interpreter = startInterpreter([...onOneCore(), program], folder, output);
  if (!isEspressif(profile)) return interpreter;
  // On an ESP32, Ctrl-C breaks into nothing.
  return { ...interpreter, write: (text) => interpreter.write(text.replaceAll(CTRL_C, "")) };
}
