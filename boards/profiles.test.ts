import { join } from "node:path";
import { expect, test } from "vitest";
import { runApplication } from "../sim/virtual/application";
import { dstar, folderWith } from "./fixtures/bench";
import { findProfile, PROFILES, toProfileFile, withCalibration } from "./profiles";

const pico = findProfile("espruino-pico");
const read = (content) => findProfile(join(folderWith({ "p.json": content }), "p.json"));
const changed = (changes) => JSON.stringify({ ...toProfileFile(pico), ...changes });

test.each(PROFILES)("$name survives being saved, and claims no measurement", (profile) => {
  expect(read(JSON.stringify(toProfileFile(profile)))).toEqual(profile);
  expect(Object.values(profile.basis)).not.toContain("measured");
});

test.each([
  [false, "measured"],
  [true, "virtual"],
])("a calibration with virtual %s is saved as %s", (virtual, basis) => {
  const figures = { overhead: 2, releaseOverhead: 0.5, dropOverhead: 0 };
  const profile = withCalibration(pico, figures, { date: "today", interpreter: "Espruino", virtual });
  expect(read(JSON.stringify(toProfileFile(profile)))).toMatchObject({
    ...figures,
    basis: { overhead: basis, releaseOverhead: basis, dropOverhead: basis, memory: "source" },
  });
});

test("a profile that 0.1.0 saved opens", () => {
  const profile = findProfile(join(import.meta.dirname, "fixtures/v1/profile.json"));
  expect(profile).toMatchObject({ name: "espruino-pico", overhead: 13.1, calibration: { virtual: true } });
  expect(Object.keys(toProfileFile(profile).figures)).toHaveLength(5);
});

test("a profile is read as editors save it", () => {
  const text = `\ufeff// mine\r\n${changed({})}`;
  expect(read(text)).toEqual(pico);
  expect(read(Buffer.from(text, "utf16le"))).toEqual(pico);
});

test.each([
  [changed({ version: 2 }), "has version 2; update dstar"],
  [
    changed({ platform: "arduino" }),
    'platform must be one of espruino, nodemcu-esp8266, nodemcu-esp32, but is "arduino"',
  ],
  [changed({ figures: {} }), "figures.memory.value must be a number from 1 to 10000000, but is missing"],
  [changed({}).replace(/"overhead":{"value":/, "$&-"), "figures.overhead.value must be a number from 0"],
  [changed({ name: "a\u001b[2J" }), "name must be a line of text"],
  ["null", "version must be 1"],
  ["{\n\n  oops", "line 3: this is not valid JSON"],
  ["[".repeat(100_000), "line 1: nested deeper than the limit of 64"],
  [`{"version":${"[".repeat(4000) + "]".repeat(4000)}}`, "nested deeper than the limit of 64"],
])("refuses %#: %s", (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test.each([
  ["espruino-esp32c3", "", 50],
  ["espruino-esp32c3", "setTimeout(function () {}, 1020);", 20],
  ["espruino-esp32", "", 0],
])("an idle %s with %j notices an edge after %i ms", async (name, timer, delay) => {
  const code = `setWatch(function (e) { print(1000 * (getTime() - e.time)); }, D4); ${timer}`;
  const board = { ...findProfile(name), timerLatency: 0 };
  const script = { pins: [{ pin: "D4", at: 1000, level: 1 }] };
  const file = join(folderWith({ "app.js": code }), "app.js");
  const { output } = await runApplication(file, { board, script, until: 2_000_000 });
  expect(output.map(Number)).toEqual([expect.closeTo(delay, 0)]);
});

test("a job of an idle C3 is late for a deadline that its edge outwaits", async () => {
  const code = `var s = require("dstar").create();
    s.watch(s.task({ name: "stop", cost: 1, deadline: 40, run: function () {} }), D4);`;
  const file = join(folderWith({ "app.js": code }), "app.js");
  const script = { pins: [{ pin: "D4", at: 1000 }] };
  const lost = async (name) =>
    (await runApplication(file, { board: findProfile(name), script, until: 2_000_000 })).stats.stop.lost;
  expect([await lost("espruino-esp32c3"), await lost("espruino-esp32")]).toEqual([1, 0]);
});

test.each(["espruino-esp32", "espruino-esp32c3"])("the blocks of %s are an estimate, not the cap", (name) => {
  const { memory, basis } = findProfile(name);
  expect([memory >= 2500 && memory <= 5000, basis.memory]).toEqual([true, "estimated"]);
});

test("an unknown name lists the known ones", () => {
  expect(() => findProfile("esp32")).toThrow(
    /"esp32" is neither a board \(espruino-esp32, .*nodemcu-esp32\)/,
  );
});

test("dstar boards lists every profile, and marks estimates", async () => {
  const [text, json] = await Promise.all([dstar(["boards"]), dstar(["boards", "--json"])]);
  expect(text.stdout).toMatch(/^espruino-puck +2,630 blocks +~0.76× +0.1 ms +~1 ms/m);
  expect(JSON.parse(json.stdout)).toEqual({ boards: PROFILES.map(toProfileFile), ports: expect.any(Array) });
});
