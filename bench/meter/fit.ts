/**
 * Fits sim/meter/prices.json to the slow board: `ESPRUINO_BIN=… npx tsx bench/meter/fit.ts`. To fit only
 * some, and any new native, name them: `terms`, `natives`, or a native.
 * A metered time is linear in the prices, so a run with one price at 1 and the rest at 0 counts that one's uses.
 */
import { writeFileSync } from "node:fs";
import { espruinoBin } from "../../sim/interpreters";
import { PRICES, type Prices, type Terms } from "../../sim/meter/prices";
import { packageFile } from "../../sim/paths";
import { isCounting, runOnSlowBoard } from "../race/slow-board";
import { meterScript } from "./metered";
import { generate, NATIVES, type Sample } from "./programs";
import { solve } from "./solve";

const PROGRAMS = 80;

const program = espruinoBin();
if (!program || !isCounting(program))
  throw new Error("ESPRUINO_BIN must be built with -fsanitize-coverage=trace-pc");

/** Prints the microseconds of each lap, less those of reading the clock. */
const timed = ({ setup, laps }: Sample): string => `${setup}
  var laps = [${laps.join(",\n")}], times = [];
  function time(lap) { var a = getTime(); var b = getTime(); lap(); var c = getTime(); return (c - b - (b - a)) * 1e6; }
  for (var index = 0; index < laps.length; index++) { time(laps[index]); times[index] = time(laps[index]); }
  print("finished", times.join(" ")); quit();`;

/** The same for a turn of the event loop, while other timers wait. */
const turning = (timers: number): string => `var left = 20, began;
  for (var i = 0; i < ${timers}; i++) setTimeout(function () {}, 1e6);
  setInterval(function () {
    began = began || getTime();
    if (left-- === 0) { print("finished", (getTime() - began) * 5e4); quit(); }
  }, 0.1);`;

const real = (scripts: string[]) => scripts.flatMap((script) => runOnSlowBoard(program, script));
const metered = (scripts: string[], prices: Prices) =>
  scripts.flatMap((script) => meterScript(script, prices));
const names = Object.keys(PRICES.terms);
const termsOf = (price: (name: string, index: number) => number) =>
  Object.fromEntries(names.map((name, index) => [name, price(name, index)])) as Terms;

function fitTerms(): Terms {
  const scripts = Array.from({ length: PROGRAMS }, (_, seed) => timed(generate(seed + 1)));
  scripts.push(...[0, 2, 5, 10, 20, 40].map(turning));
  const columns = names.map((one) =>
    metered(scripts, { terms: termsOf((name) => +(name === one)), natives: {} }),
  );
  const prices = solve(columns, real(scripts));
  return termsOf((_, index) => prices[index]);
}

function fitNatives(terms: Terms): Prices["natives"] {
  const natives: Prices["natives"] = {};
  const none = [0, 0, 0, 0, 0];
  for (const [name, samples] of NATIVES) {
    natives[name] = PRICES.natives[name];
    if (natives[name] && !wants("natives") && !wants(name)) continue;
    const scripts = samples.map(timed);
    const times = real(scripts);
    const at = (price: number[]) => metered(scripts, { terms, natives: { ...natives, [name]: price } });
    const rest = at(none);
    const less = (all: number[]) => all.map((time, row) => time - rest[row]);
    const columns = none.map((_, index) => less(at(none.with(index, 1))));
    if (!columns[0].some((count) => count > 0.5))
      throw new Error(`the meter does not know ${name} by that name`);
    // What does not vary between the samples cannot be told from the price of the call.
    const varying = columns.map((column, index) =>
      index === 0 || column.some((count) => Math.abs(count - column[0]) > 0.5) ? column : column.map(() => 0),
    );
    natives[name] = solve(varying, less(times), times);
  }
  return natives;
}

const wants = (part: string) => process.argv.length === 2 || process.argv.includes(part);
const terms = wants("terms") ? fitTerms() : PRICES.terms;
const natives = fitNatives(terms);
// The median native's.
const calls = Object.values(natives).map((price) => price![0]);
terms.unpriced = calls.sort((a, b) => a - b)[calls.length >> 1];
const lines = (record: object) =>
  Object.entries(record).map(([name, price]) => `\n    "${name}": ${JSON.stringify(price)}`);
const json = `{\n  "terms": {${lines(terms)}\n  },\n  "natives": {${lines(natives)}\n  }\n}\n`;
writeFileSync(packageFile("sim/meter/prices.json"), json);
