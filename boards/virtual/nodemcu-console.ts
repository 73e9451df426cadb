/** A NodeMCU board on a real Lua. console.lua is the firmware; this is its power supply and its crystal. */
import { spawnSync } from "node:child_process";
import { findLua, nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import type { BoardProfile } from "../profiles";
import { TICK, type Device, type Output } from "./device";
import { Interpreter } from "./interpreter";

/** NodeMCU's own Lua 5.3, if NODEMCU_LUAC has it. Its 5.1 cannot read input, so it cannot be a console. */
export function nodemcuLua53(): string | undefined {
  return nodemcuLuacs().find((luac) => /Lua 5\.3/.test(spawnSync(luac, ["-v"], { encoding: "utf8" }).stdout));
}

/** Each chip's default Lua, or the nearest. */
function commandFor({ platform }: BoardProfile): string[] {
  const own = platform === "nodemcu-esp32" ? nodemcuLua53() : undefined;
  return own ? [own, "-e"] : [findLua(platform === "nodemcu-esp32" ? "5.3" : "5.1")];
}

export function startNodemcuConsole(profile: BoardProfile, folder: string, output: Output): Device {
  const esp32 = profile.platform === "nodemcu-esp32";
  const settings = [
    esp32 ? "esp32" : "esp8266",
    Math.round(profile.overhead * 1000),
    // The ESP32's tick makes its own latency.
    esp32 ? 0 : profile.timerLatency,
    TICK,
    packageFile("sim", "virtual", "dstar_board.lua"),
  ];
  const command = [...commandFor(profile), packageFile("boards", "virtual", "console.lua")];
  const interpreter = new Interpreter(command, folder, output, (started) =>
    started.write(Buffer.from(`${settings.join("\n")}\n`).toString("latin1")),
  );
  const clock = setInterval(() => interpreter.write("\n"), TICK);
  return {
    write: (text) => interpreter.write(`${Buffer.from(text, "latin1").toString("hex")}\n`),
    reset: interpreter.kill,
    close() {
      clearInterval(clock);
      return interpreter.close();
    },
  };
}
