import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { espruinoBin } from "../sim/interpreters";
import { calibrate, toSpread, toSpreads } from "./calibrate";
import { dstar, folderWith } from "./fixtures/bench";
import { readScheduler } from "./modules";
import { findProfile, toProfileFile } from "./profiles";
import { QUIET } from "./serial/files";
import { withVirtualBoard } from "./virtual";

test("one outlier in forty stays out of the profile, and early timers count as punctual", () => {
  const samples = [-500, ...Array(37).fill(1000), 1201, 90_000];
  expect(toSpread(samples)).toEqual({ median: 1, high: 1, worst: 90 });
  expect(toSpread([-500, 1201]).high).toBe(1.3);
  expect(toSpread([-500]).worst).toBe(0);
});

test("each overhead is what its gap leaves once the others are paid", () => {
  const series = [2000, 3 * 2000 + 5000, 2 * 2000 + 5000 + 3000, 700].flatMap((gap) => Array(20).fill(gap));
  expect(Object.values(toSpreads(series)).map(({ high }) => high)).toEqual([2, 5, 3, 0.7]);
});

test.concurrent.for([
  [
    "espruino-esp32",
    "js",
    `var real = {}; (function (exports) { CODE\n})(real);
     function burn(ms) { var end = getTime() + ms / 1000; while (getTime() < end); }
     exports.create = function (o) {
       var s = real.create(o), task = s.task;
       s.task = function (d) {
         var run = d.run, drop = d.onDrop;
         if (d.steps === 2) d.run = function (step) { if (!step) burn(4); return run(step); };
         if (drop) d.onDrop = function () { burn(7); drop(); };
         return task(d);
       };
       return s;
     };`,
  ],
  [
    "nodemcu-esp8266",
    "lua",
    `local real = (function() CODE\nend)()
     local function burn(ms) local stop = tmr.now() + 1000 * ms repeat until tmr.now() >= stop end
     return { create = function(o)
       local s = real.create(o)
       local task = s.task
       function s.task(d)
         local run, drop = d.run, d.onDrop
         if d.steps == 2 then function d.run(step) if step == 0 then burn(4) end return run(step) end end
         if drop then function d.onDrop() burn(7) drop() end end
         return task(d)
       end
       return s
     end }`,
  ],
] as const)("tells a slow release from a slow drop on %s", async ([board, language, wrapper]) => {
  const built = Object.fromEntries(
    [...readScheduler(language)].map(([name, code]) => [`${name}.${language}`, code]),
  );
  const code = wrapper.replace("CODE", () => String(built[`dstar.${language}`]));
  const scheduler = folderWith({ ...built, [`dstar.${language}`]: code });
  const options = ["--virtual", "--timeout", "60", "--scheduler", scheduler, "--json"];
  const { stdout, stderr } = await dstar(["calibrate", "--board", board, ...options], folderWith(), {
    ...process.env,
    ESPRUINO_BIN: "",
  });
  const { figures } = JSON.parse(stdout || stderr);
  const { releaseOverhead, dropOverhead } = findProfile(board);
  expect(figures.releaseOverhead.value - releaseOverhead).toSatisfy((ms) => ms >= 3.5 && ms <= 5);
  expect(figures.dropOverhead.value - dropOverhead).toSatisfy((ms) => ms >= 2 && ms <= 4);
});

test.concurrent.for([
  ["espruino-esp32", "app.js", `require("dstar").create();`],
  ["nodemcu-esp8266", "app.lua", `require("dstar").create()`],
])(
  "recovers the speed and margins of a virtual %s, in a profile that sim and flash take",
  async ([board, app, code]) => {
    const base = findProfile(board);
    const slow = JSON.stringify(toProfileFile({ ...base, speed: base.speed / 2, timerLatency: 6 }));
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
        speed: { basis: "virtual" },
        overhead: { basis: "virtual" },
        releaseOverhead: { basis: "virtual" },
        dropOverhead: { basis: "virtual" },
        timerLatency: { basis: "virtual" },
        maxStep: { basis: "estimated" },
      },
      calibration: { virtual: true },
    });
    const found = findProfile(join(folder, saved));
    expect(found.speed / base.speed).toSatisfy((share) => share > 0.46 && share < 0.54);
    // So the built-in figures are the meter's, too.
    for (const name of ["overhead", "releaseOverhead", "dropOverhead"])
      expect(Math.abs(found[name] / 2 - base[name]), name).toBeLessThan(0.1 + base[name] / 4);
    expect(found.timerLatency).toSatisfy((ms) => ms > 5 && ms < 8);

    const sim = await run("sim", "jobs.csv", "--board", saved, "--json");
    expect(JSON.parse(sim.stdout).jobs[0].at).toBeGreaterThan(10 + found.overhead);
    expect((await run("flash", app, "--board", saved, ...virtual)).status).toBe(0);
  },
);

test.concurrent.skipIf(!espruinoBin())("measures Espruino's real interpreter", async () => {
  const { profile, overhead, releaseOverhead } = await withVirtualBoard(
    findProfile("espruino-pico"),
    {},
    (target) => calibrate({ ...target, patience: 60_000 }, QUIET),
  );
  expect(profile.calibration.interpreter).toMatch(/^Espruino 2v\d+.* on LINUX$/);
  expect(Math.min(overhead.median, releaseOverhead.median)).toBeGreaterThan(0);
});
