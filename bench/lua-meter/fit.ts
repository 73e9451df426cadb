/**
 * Fits the Lua meter's prices, and prints their errors: `npx tsx bench/lua-meter/fit.ts LUAC51 LUAC53 [FILE...]`.
 * Those are NodeMCU's own `luac.cross` programs, built for 32 bits, with floats. Each FILE is like unseen.lua.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { packageFile } from "../../sim/paths";
import { solve } from "../meter/solve";
import { type Chip, countLaps, meterLaps, schedulerScript, scriptOf, withLaps } from "./laps";

const PRICES = packageFile("sim/virtual/nodemcu/meter/prices.lua");
const [esp8266, esp32, ...files] = process.argv.slice(2);
if (!esp32) throw new Error("name the luac.cross of Lua 5.1, and that of Lua 5.3");
const luacs = Object.entries({ esp8266, esp32 }) as [Chip, string][];

const before = readFileSync(PRICES, "utf8");
const names = [...new Set(before.match(/\w+(?= = \d)/g))];
const tables = luacs.map(([chip, luac]) => {
  const [columns, real] = [meterLaps(chip, scriptOf("fitted"), names), countLaps(luac, scriptOf("fitted"))];
  // Relative errors alone would favour low prices, so the second fit weighs a half like a double.
  const first = solve(columns, real);
  const guess = (lap: number) => columns.reduce((sum, column, index) => sum + column[lap] * first[index], 0);
  const prices = solve(
    columns,
    real,
    real.map((count, lap) => guess(lap) ** 0.75 * count ** 0.25),
  );
  const rows = names.map((name, index) => `${name} = ${Number(prices[index].toFixed(1))},`).join(" ");
  return `  ${chip} = {\n${rows.replace(/ ?(.{1,104},)/g, "    $1\n")}  },\n`;
});
writeFileSync(PRICES, `${before.split("return")[0]}return {\n${tables.join("")}}\n`);

const scripts = { fitted: scriptOf("fitted"), unseen: scriptOf("unseen"), scheduler: schedulerScript() };
const others = files.map((file) => [file, withLaps(readFileSync(file, "utf8"))]);
for (const [chip, luac] of luacs) {
  for (const [name, script] of [...Object.entries(scripts), ...others]) {
    const real = countLaps(luac, script);
    const errors = meterLaps(chip, script)[0].map((count, lap) => Math.round(100 * (count / real[lap] - 1)));
    console.log(`${chip}, ${name}, errors in %: ${errors.join(" ")}`);
    if (name === "unseen") console.log(`  its counts, for meter.test.ts: ${real.join(", ")}`);
  }
}
