/** Counts a script's laps: with the meter, and on one of NodeMCU's own VMs. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { findLua } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { countBetweenMarks } from "../callgrind";

export const CHIPS = { esp8266: "5.1", esp32: "5.3" } as const;
export type Chip = keyof typeof CHIPS;

const read = (...path: string[]): string => readFileSync(packageFile(...path), "utf8");

/** `lap(work, times)` warms up, and then runs it between two marks. */
export const withLaps = (code: string): string => `local function lap(work, times)
    work(1) os.clock() for i = 1, times or 100 do work(i) end os.clock()
  end ${code}\nprint("finished")`;

export const scriptOf = (name: "fitted" | "unseen"): string =>
  withLaps(read("bench/lua-meter/fixtures", `${name}.lua`));

/** The built scheduler under each policy: lightly loaded, and in overload. */
export function schedulerScript(): string {
  const modules = readdirSync(packageFile("dist/nodemcu"))
    .filter((file) => file.endsWith(".lua"))
    .map((file) => [file.slice(0, -".lua".length), read("dist/nodemcu", file)])
    .map(
      ([name, code]) => `package.loaded.${name}, package.preload.${name} = nil, function(...) ${code}\nend`,
    );
  return withLaps(`${modules.join("\n")}
    local board = (function() ${read("bench/board.lua")} end)()
    for _, policy in ipairs{"dstar", "triage", "dover"} do for _, cost in ipairs{2, 9} do
      local s = require("dstar").create{ policy = policy }
      for n = 1, 4 do
        local function run() board.now = board.now + cost * 1000 end
        s.every(s.task{ cost = cost, value = n, run = run }, 10 * n)
      end
      lap(function() board.run(board.now + 200000) end, 5)
      s.stop()
    end end`);
}

/** A row for each of `names`, as count.lua says. */
export function meterLaps(chip: Chip, script: string, names: string[] = []): number[][] {
  const command = [packageFile("bench/lua-meter/count.lua"), chip, ...names];
  const printed = execFileSync(findLua(CHIPS[chip]), command, { input: script, encoding: "utf8" });
  return printed
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
}

export function countLaps(luac: string, script: string): number[] {
  const counts = countBetweenMarks(luac, script);
  return counts.filter((_, index) => index % 2 === 0);
}
