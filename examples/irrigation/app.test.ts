import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { findProfile } from "../../boards/profiles";
import { compileForEspruino, compileForNodemcu } from "../../sim/compile";
import { onNodemcuVm } from "../../sim/compile/fixtures/nodemcu-vm";
import { espruinoBin, nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { runApplication } from "../../sim/virtual";
import { scratch } from "../../sim/workload/fixtures/scratch";

const APP = packageFile("examples/irrigation/app.ts");
const [DOOR, FLOW] = [5, 4];
const SHUT = { pin: DOOR, level: 0 };

const { folder, save } = scratch();
const [js, lua] = [await compileForEspruino(APP), await compileForNodemcu(APP)];

describe.each([
  { name: "espruino-wifi", valvePin: 6, hz: 250 },
  // It hears one edge in each step.
  { name: "nodemcu-esp32", valvePin: 18, hz: 25 },
])("the irrigation controller on a virtual $name", ({ name, valvePin, hz }) => {
  const board = findProfile(name);
  const file = board.platform === "espruino" ? save(js, "app.js") : save(lua, "app.lua");
  const water = (litres) => ({ pin: FLOW, at: 2000, every: 1000 / hz, count: 450 * litres });

  async function run(script, seconds, options = {}) {
    const result = await runApplication(file, { board, script, until: seconds * 1e6, ...options });
    const valve = result.pins
      .filter(({ pin }) => `${pin}`.replace("D", "") === `${valvePin}`)
      .map(({ level, at }) => `${level ? "open" : "shut"} ${Math.floor(at / 1e6)}`);
    return { ...result, valve, beats: result.sent.filter(({ via }) => via === "udp") };
  }

  it("waters until the soil is wet, but for while the door is open, and through an outage", async () => {
    const { valve, beats, value, offered } = await run(packageFile("examples/irrigation/day.json"), 45);
    expect(valve.filter((change) => !change.endsWith(" 21"))).toEqual([
      "open 0",
      "shut 25",
      "open 29",
      "shut 40",
    ]);
    expect(beats.filter(({ lost }) => !lost).map(({ at }) => Math.floor(at / 1e6))).toEqual([
      4, 9, 24, 29, 34, 39, 44,
    ]);
    expect(beats.at(-1).text).toMatch(/^soil=(49|50) litres=2 door=shut$/);
    expect(value).toBe(offered);
  });

  it("keeps its valve loop, its count and its heartbeat through an overload", async () => {
    const { stats, beats } = await run({ pins: [SHUT, water(2)] }, 70, { scale: 10 });
    const gaps = beats.map(({ at }, index) => at - (beats[index - 1]?.at ?? 0));
    expect(stats.valve.lost).toBe(0);
    expect(stats.display.lost).toBeGreaterThan(0);
    expect(gaps.length).toBeGreaterThanOrEqual(3);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(20e6);
    if (hz === 250) expect(beats.at(-1).text).toContain("litres=2");
  });

  it.skipIf(hz < 250)("shuts the valve on a burst pipe", async () => {
    expect((await run({ pins: [SHUT, water(41)] }, 80)).valve).toEqual(["open 0", "shut 74"]);
  });

  it("restarts if a step hangs", async () => {
    const { facts } = await run({ pins: [SHUT], steps: { heartbeat: 60000 } }, 12);
    expect(Object.keys(facts.incidents)).toEqual(["watchdog"]);
  });
});

const REPORT = "soil=0 litres=1 door=open";

it.skipIf(!espruinoBin())("runs on Espruino's own interpreter", () => {
  // This runs in real time, so it waits for its result however busy the machine is.
  const hardware = `
    var watches = {}, doorLevel = 0, valveLevels = [], load = require;
    global.pinMode = () => {};
    global.analogRead = () => 0;
    global.digitalRead = () => doorLevel;
    global.digitalWrite = (pin, level) => {
      if (pin != 6 || level === valveLevels[valveLevels.length - 1]) return;
      if (valveLevels.push(level) != 2) return;
      for (var i = 0; i < 450; i++) watches[${FLOW}]({ time: getTime() - 0.0001, state: true });
      doorLevel = 1;
      if (watches[${DOOR}]) watches[${DOOR}]({ time: getTime(), state: true });
    };
    global.setWatch = (callback, pin) => (watches[pin] = callback, pin);
    global.clearWatch = (pin) => delete watches[pin];
    global.Serial1 = { setup: () => {}, println: () => {} };
    var send = (text) => text == "${REPORT}" && (print(text, valveLevels.join()), s.stop());
    var modules = {
      dgram: { createSocket: () => ({ send: send }) },
      Wifi: { on: () => {}, connect: (ssid, options, done) => done() },
    };
    global.require = (name) => modules[name] || load(name);`;
  cpSync(packageFile("dist/espruino"), join(folder, "node_modules"), { recursive: true });
  const output = execFileSync(espruinoBin(), [save(hardware + js, "main.js")], {
    cwd: folder,
    encoding: "utf8",
    input: "",
    timeout: 120_000,
  });
  expect(output).not.toMatch(/Uncaught|dstar: /);
  expect(output).toContain(`${REPORT} false,true,false`);
});

it.each(nodemcuLuacs())("runs on %s", (luac) => {
  const hardware = `
    local function nothing() end
    adc = { read = function() return 0 end, setwidth = nothing }
    uart = { write = nothing }
    wifi = { mode = nothing, start = nothing, sta = { config = nothing, on = nothing, connect = nothing } }
    net = { createUDPSocket = function() return { send = function(_, _, _, text) print(text) end } end }
    board.setPin(${DOOR}, 0)`;
  const story = `
    board.storm(${FLOW}, 50, 9000)
    board.run(9500)
    print(board.pin(18))
    board.setPin(${DOOR}, 1)
    board.run(5000)
    print(board.pin(18), board.restarts)`;
  expect(onNodemcuVm(luac, "esp32", lua, hardware, story).slice(-3)).toEqual(["1", REPORT, "0\t0"]);
});
