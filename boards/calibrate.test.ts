import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { espruinoBin } from "../sim/interpreters";
import { calibrate, toSpread } from "./calibrate";
import { dstar, folderWith } from "./fixtures/bench";
import { findProfile, toProfileFile } from "./profiles";
import { QUIET } from "./serial/files";
import { withVirtualBoard } from "./virtual";

test("one outlier in forty stays out of the profile, and early timers count as punctual", () => {
  const samples = [-500, ...Array(37).fill(1000), 1201, 90_000];
  expect(toSpread(samples)).toEqual({ median: 1, high: 1, worst: 90 });
  expect(toSpread([-500, 1201]).high).toBe(1.3);
  expect(toSpread([-500]).worst).toBe(0);
});

test.concurrent.for([
  ["espruino-esp32", "app.js", `require("dstar").create();`],
  ["nodemcu-esp8266", "app.lua", `require("dstar").create()`],
])(
  "recovers the margins of a virtual %s, in a profile that sim and flash take",
  async ([board, app, code]) => {
    const slow = JSON.stringify(toProfileFile({ ...findProfile(board), overhead: 2.5, timerLatency: 6 }));
    const folder = folderWith({
      "slow.json": slow,
      [app]: code,
      "jobs.csv": "release,cost,deadline\n0,10,100\n",
    });
    const run = (...args) => dstar(args, folder, { ...process.env, ESPRUINO_BIN: "" });
    const virtual = ["--virtual", "--timeout", "60"];
    const { status, stdout, stderr } = await run("calibrate", "--board", "slow.json", ...virtual);
    expect(status, stderr).toBe(0);
    const saved = `${board}.profile.json`;
    expect(stdout).toContain(saved);
    expect(JSON.parse(readFileSync(join(folder, saved), "utf8"))).toMatchObject({
      version: 1,
      figures: {
        overhead: { basis: "measured" },
        timerLatency: { basis: "measured" },
        maxStep: { basis: "estimated" },
      },
      calibration: { virtual: true },
    });
    const { overhead, timerLatency } = findProfile(join(folder, saved));
    expect(overhead).toSatisfy((ms) => ms >= 2.5 && ms <= 2.8);
    // The virtual board charges a timer's callback the overhead too.
    expect(timerLatency).toSatisfy((ms) => ms > 7 && ms <= 8.6);

    const sim = await run("sim", "jobs.csv", "--board", saved, "--json");
    expect(JSON.parse(sim.stdout).jobs[0].at).toBeGreaterThanOrEqual(12.5);
    expect((await run("flash", app, "--board", saved, ...virtual)).status).toBe(0);
  },
);

test.concurrent.skipIf(!espruinoBin())("measures Espruino's real interpreter", async () => {
  const { profile, overhead } = await withVirtualBoard(findProfile("espruino-pico"), {}, (target) =>
    calibrate({ ...target, patience: 60_000 }, QUIET),
  );
  expect(profile.calibration.interpreter).toMatch(/^Espruino 2v\d+.* on LINUX$/);
  expect(overhead.median).toBeGreaterThan(0);
});
