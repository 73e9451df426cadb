/** Espruino's own interpreter for Linux. It keeps its Storage in the folder that it runs in. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { packageFile } from "../../sim/paths";
import type { Device, Output } from "./device";
import { Interpreter } from "./interpreter";

/** With `steadyClock` it runs in virtual time, so that other programs on this machine cannot make it late. */
export function startEspruinoLinux(
  program: string,
  folder: string,
  steadyClock: boolean,
  output: Output,
): Device {
  if (steadyClock) {
    const code = readFileSync(packageFile("boards", "virtual", "steady-clock.espruino.js"), "utf8");
    // Unlike the boot code, .boot0 also runs after reset().
    execFileSync(program, ["-e", `require("Storage").write(".boot0",${JSON.stringify(code)})`], {
      cwd: folder,
    });
  }
  const interpreter = new Interpreter([program], folder, output);
  return {
    write: (text) => interpreter.write(text),
    reset: interpreter.kill,
    close: () => interpreter.close(),
  };
}
