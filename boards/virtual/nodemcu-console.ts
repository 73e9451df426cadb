/** A NodeMCU board on a real Lua. console.lua is the firmware; this is its power supply and its crystal. */
import { spawnSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { speedOf } from "../../sim/board-model";
import { findLua, nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { toLua } from "../../sim/virtual/nodemcu";
import { readScript, type Script } from "../../sim/virtual/script";
import type { Compiled } from "../flash/precompile";
import type { BoardProfile } from "../profiles";
import { TICK, type Device, type Output } from "./device";
import { startInterpreter } from "./interpreter";

const ESP8266_FORMATS = "Formatting file system. Please wait...";
const ESP32_FORMATS = "W (310) SPIFFS: mount failed, -10025. formatting...";

/** NodeMCU's own Lua 5.3, if NODEMCU_LUAC has it. Its 5.1 cannot read input, so it cannot be a console. */
export function nodemcuLua53(): string | undefined {
  return nodemcuLuacs().find((luac) => /Lua 5\.3/.test(spawnSync(luac, ["-v"], { encoding: "utf8" }).stdout));
}

/** Lets the board in this folder run these files of luac.cross, by their source. See files.lua. */
export function listCompiled(folder: string, compiled: Compiled[]): void {
  const quote = (bytes: Buffer) => `"${Array.from(bytes, (byte) => `\\${byte}`).join("")}"`;
  const entries = compiled.map(({ bytes, from }) => {
    const sources = from.map((source) => `{name="${source.name}",code=${quote(source.bytes)}}`);
    return `[${quote(bytes)}]={${sources.join()}}`;
  });
  writeFileSync(join(folder, "+compiled"), `return {${entries.join()}}`);
}

interface ConsoleOptions {
  /** For so many milliseconds it formats its file system, and a reset makes it begin again. */
  formatTime?: number;
  /** The day of an ESP8266's firmware. */
  release?: number;
  script?: Script;
}

export function startNodemcuConsole(
  profile: BoardProfile,
  folder: string,
  output: Output,
  { formatTime = 0, release = 20240225, script = readScript() }: ConsoleOptions = {},
): Device {
  const esp32 = profile.platform === "nodemcu-esp32";
  const chip = esp32 ? "esp32" : "esp8266";
  // The ESP32's tick makes its own latency.
  const timing = { pace: 1 / speedOf(profile), late: esp32 ? 0 : profile.timerLatency, tick: TICK };
  const firmware = { chip, release, heap: Math.round(profile.memory * 1024), root: packageFile() + sep };
  // Each chip's default Lua, or the nearest.
  const own = esp32 && nodemcuLua53();
  const lua = own ? [own, "-e"] : [findLua(esp32 ? "5.3" : "5.1")];
  function settings(): string {
    const listing = readdirSync(folder).filter((name) => !name.startsWith("+"));
    return `return ${toLua({ ...timing, ...firmware, listing, script: { ...script, chip } })}\n`;
  }
  const command = [...lua, packageFile("boards", "virtual", "console.lua")];
  let interpreter: Device | undefined;
  const start = () => (interpreter = startInterpreter(command, folder, output, settings));
  let formatting: NodeJS.Timeout | undefined;
  function format(): void {
    clearTimeout(formatting);
    output(`${esp32 ? ESP32_FORMATS : ESP8266_FORMATS}\r\n`);
    formatting = setTimeout(start, formatTime);
  }
  (formatTime > 0 ? format : start)();

  const clock = setInterval(() => interpreter?.write("\n"), TICK);
  return {
    write: (text) => interpreter?.write(`${Buffer.from(text, "latin1").toString("hex")}\n`),
    reset: () => (interpreter ? interpreter.reset() : format()),
    async close() {
      clearInterval(clock);
      clearTimeout(formatting);
      await interpreter?.close();
    },
  };
}
