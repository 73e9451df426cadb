import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { findProfile, PROFILES } from "../boards/profiles";
import { checkPortableLua } from "../build/check-lua";
import { onNodemcuVm } from "../sim/compile/fixtures/nodemcu-vm";
import { simulate } from "../sim/ideal/simulate";
import { espruinoBin, nodemcuLuacs } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { runApplication } from "../sim/virtual";
import { readWorkload } from "../sim/workload";

const folder = mkdtempSync(join(tmpdir(), "dstar-examples-"));
afterAll(() => rmSync(folder, { recursive: true }));

const read = (name) => readFileSync(packageFile(name), "utf8");
const SECOND = 1_000_000;
const [SENSOR, ALARM] = [0, 4];

describe.each(PROFILES.map(({ name }) => name))("the oven on a virtual %s", (name) => {
  const board = findProfile(name);
  const file = packageFile("examples", board.platform === "espruino" ? "oven.js" : "oven.lua");
  const run = (pins, options = {}) =>
    runApplication(file, { board, until: 5 * SECOND, script: { pins }, ...options });

  it("loses nothing to a few alarms, and logs each second", async () => {
    const { value, offered, stats, output } = await run([
      { pin: SENSOR, analog: 0.575 },
      { pin: ALARM, at: 500, every: 400, count: 3 },
    ]);
    expect(value).toBe(offered);
    expect(stats.control.completed).toBeGreaterThanOrEqual(100);
    expect(stats.log).toMatchObject({ completed: 5, longSteps: 0 });
    expect(output.at(-1)).toBe("mean 172, peak 172, alarms checked 3, lost 0");
  });

  it("heats a cold oven, and not a warm one", async () => {
    const { pins } = await run([{ pin: SENSOR, at: 2000, analog: 0.75 }]);
    expect(pins.map(({ level, at }) => [level, Math.round(at / SECOND)])).toEqual([
      [1, 0],
      [0, 2],
    ]);
  });

  it("cuts the heater for good once the readings bear an alarm out", async () => {
    const { output, pins } = await run([
      { pin: SENSOR, at: 1000, analog: 0.9 },
      { pin: ALARM, at: 1500 },
      { pin: SENSOR, at: 2000, analog: 0 },
    ]);
    expect(output).toContain("too hot: heater off");
    expect(pins.at(-1).level).toBe(0);
  });

  it("sheds alarms in a burst, and keeps its control loop", async () => {
    const { stats } = await run([{ pin: ALARM, at: 1000, every: 10, count: 300 }]);
    expect(stats.alarm.completed).toBeLessThan(300);
    expect(stats.control.completed).toBeGreaterThanOrEqual(93);
  });
});

it("oven.lua has no Lua that an integer build would refuse", () => {
  // The strict check allows only the globals that the scheduler itself uses.
  const code = `local adc, assert, ipairs, table, tostring\n${read("examples/oven.lua")}`;
  expect(() => checkPortableLua(code, "oven.lua")).not.toThrow();
});

it.skipIf(!espruinoBin())("runs on Espruino's own interpreter", () => {
  // This runs in real time, so it waits for each result, however busy the machine is.
  const pins = `
    var edge, heated = false, say = print;
    global.analogRead = () => (heated ? 0.9 : 0.1);
    global.digitalWrite = (pin, level) => { if (level) heated = true; };
    global.pinMode = () => {};
    global.setWatch = (callback) => { edge = callback; return 1; };
    global.clearWatch = () => {};`;
  const driver = `
    var giveUp = getTime() + 120;
    var poll = setInterval(() => {
      edge();
      if (getTime() < giveUp && !(tripped && scheduler.stats(log).completed > 1)) return;
      clearInterval(poll);
      scheduler.stop();
      say("stats " + JSON.stringify(scheduler.stats()));
    }, 200);`;
  cpSync(packageFile("dist/espruino"), join(folder, "node_modules"), { recursive: true });
  writeFileSync(join(folder, "main.js"), pins + read("examples/oven.js") + driver);
  const output = execFileSync(espruinoBin(), ["main.js"], { cwd: folder, encoding: "utf8", input: "" });
  expect(output).not.toMatch(/Uncaught|dstar: error/);
  expect(output).toContain("too hot: heater off");
  expect(output).toMatch(/mean \d+, peak 270, alarms checked [1-9]\d*, lost \d+/);
  const { released, completed, dropped } = JSON.parse(/stats (\{.*\})/.exec(output)[1]);
  expect(completed + dropped).toBe(released);
});

describe.skipIf(nodemcuLuacs().length === 0)("the oven on NodeMCU's own VMs", () => {
  const cases = nodemcuLuacs().flatMap((luac) => ["esp8266", "esp32"].map((chip) => [chip, luac]));

  it.each(cases)("runs as an %s on %s", (chip, luac) => {
    const sensor = `
      local reading = 589
      adc = { read = function() return reading end, setwidth = function() end, setup = function() end }`;
    const story = `
      board.run(500)
      board.pulse(${ALARM})
      board.run(1000)
      reading = 922
      board.run(1000)
      board.pulse(${ALARM})
      board.run(1000)
      print("restarts " .. board.restarts)`;
    expect(onNodemcuVm(luac, chip, read("examples/oven.lua"), sensor, story)).toEqual([
      "mean 172, peak 172, alarms checked 0, lost 0",
      "mean 172, peak 172, alarms checked 1, lost 0",
      expect.stringMatching(/^mean 2[12]\d, peak 270, alarms checked 1, lost 0$/),
      "too hot: heater off",
      "mean 270, peak 270, alarms checked 2, lost 0",
      "restarts 0",
    ]);
  });
});

describe("the workloads", () => {
  function completed(name, policy, options = {}) {
    const { endings } = simulate(readWorkload(packageFile("examples/workloads", name), options), { policy });
    return endings.filter(({ outcome }) => outcome === "completed").map(({ job }) => job.id);
  }

  it("domino.csv topples EDF", () => {
    expect(completed("domino.csv", "edf")).toEqual(["a"]);
    expect(completed("domino.csv", "dstar").length).toBeGreaterThan(1);
  });

  it("urgent.json finishes its precious job", () => {
    expect(completed("urgent.json", "dstar")).toEqual(["shutdown", "report"]);
  });

  it("rover.csv fits until it is scaled", () => {
    expect(completed("rover.csv", "dstar")).toHaveLength(1830);
    expect(completed("rover.csv", "dstar", { scale: 1.5 }).length).toBeLessThan(1830);
  });
});

it("the demo needs only Node, and shows the policies level until the board is overloaded", () => {
  const output = execFileSync(process.execPath, ["--import", "tsx", "examples/demo.ts"], {
    cwd: packageFile(),
    env: { PATH: "" },
    encoding: "utf8",
  });
  const earned = (policy) =>
    [...output.matchAll(new RegExp(`${policy} .* ([\\d,]+) +\\d+$`, "gm"))].map(([, value]) =>
      Number(value.replace(",", "")),
    );
  const control = (policy) =>
    [...output.matchAll(new RegExp(`${policy} +(\\d+) of 200`, "g"))].map(([, runs]) => Number(runs));
  for (const policy of ["triage", "D\\*"]) {
    expect(earned(policy)[0]).toBe(earned("EDF")[0]);
    expect(earned(policy)[3]).toBeGreaterThan(earned("EDF")[3]);
    expect(control(policy).slice(0, 2)).toEqual([200, 200]);
    expect(control(policy)[3]).toBeGreaterThan(control("EDF")[3]);
  }
});
