/** The meter against Espruino's interpreter on the counting clock, whose answers are kept with the programs. */
import { readFileSync } from "node:fs";
import vm from "node:vm";
import { expect, test } from "vitest";
import { espruinoBin } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";
import { isCounting, runOnSlowBoard } from "../race/slow-board";
import { measured, meterScript } from "./metered";
import { generate } from "./programs";

const programs = readFileSync(packageFile("bench/meter/fixtures/unseen.txt"), "utf8")
  .split("\n== ")
  .slice(1)
  .map((text) => {
    const [, name, time, blocks, code] = /(\w+) (\S+) (\d+)\n(.*)/s.exec(text);
    return { name, script: measured(code), time: Number(time), blocks: Number(blocks) };
  });

test("time is within 7% for half of the programs, 15% for nine in ten, and a third for all", () => {
  const errors = programs
    .map(({ script, time }) => Math.abs(meterScript(script)[0] / time - 1))
    .sort((a, b) => a - b);
  expect(errors).toHaveLength(20);
  expect(errors[10]).toBeLessThan(0.07);
  expect(errors[17]).toBeLessThan(0.15);
  expect(errors[19]).toBeLessThan(1 / 3);
});

test.each(programs)("the blocks of $name are within a fifth, and 15", ({ script, blocks }) => {
  expect(Math.abs(meterScript(script)[1] - blocks)).toBeLessThan(Math.max(blocks / 5, 15));
});

const program = espruinoBin();
test.runIf(program && isCounting(program))("the interpreter still gives the figures that are kept", () => {
  for (const { name, script, time } of programs)
    expect(runOnSlowBoard(program, script)[0] / time, name).toBeCloseTo(1, 1);
});

test("a program computes the same on the meter as off it", () => {
  for (let seed = 1; seed <= 25; seed++) {
    const { setup, laps } = generate(seed);
    const names = setup.match(/\bg\d\w*(?= =)/g);
    const code = `${setup} [${laps}].forEach((lap) => lap()); JSON.stringify([${names}, record, long, typed])`;
    const plain = vm.runInNewContext(code, { getTime() {}, D2: 0 });
    expect(new VirtualEspruino({ speed: 1 }).load(code, "script"), `seed ${seed}`).toBe(plain);
  }
});
