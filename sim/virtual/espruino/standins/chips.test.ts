import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { findProfile, PROFILES } from "../../../../boards/profiles";
import { runApplication } from "../../application";
import { CHIPS } from "./chips";

const folder = mkdtempSync(join(tmpdir(), "dstar-chips-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** `took` prints how many ms a function takes, and what it throws. */
const TOOLS = `var S = require("Storage");
function text(n) { return E.toString({ data: 120, count: n }); }
function took(f) { var t = getTime(), e = ""; try { f(); } catch (x) { e = " " + x.message; } print(Math.round((getTime() - t) * 1000) + e); }
`;

async function run(name, code, seconds = 10, script = {}) {
  const file = join(folder, "app.js");
  writeFileSync(file, TOOLS + code);
  const board = findProfile(`espruino-${name}`);
  const result = await runApplication(file, { board, until: seconds * 1e6, script });
  return { ...result, ...result.facts, numbers: result.output.map(parseFloat) };
}

/** Metered code adds a little to each time. */
const about = (ms, more = 8) =>
  expect.toSatisfy((value) => value >= ms && value <= ms + more, `${ms} to ${ms + more}`);
const atMs = (ms, more = 30) => about(ms * 1000, more * 1000);

it("knows the chip of every built-in Espruino", () => {
  const names = PROFILES.filter(({ platform }) => platform === "espruino").map(({ name }) => name);
  expect([...CHIPS.keys()].sort()).toEqual(names.sort());
});

describe("the watchdog", () => {
  it("restarts a board that does not kick it by hand, which boots again with only its Storage", async () => {
    const { incidents, output, pins } = await run(
      "pico",
      `print(typeof seen, S.read("n"), LED1.read()); global.seen = 1; S.write("n", "x"); LED1.set();
       E.enableWatchdog(2, false); setTimeout(E.kickWatchdog, 1000);`,
      4,
    );
    expect(incidents).toEqual({
      watchdog: { count: 1, at: atMs(3000), detail: "nothing kicked it for 2000 ms" },
    });
    expect(output).toEqual(["undefined undefined false", "undefined x false"]);
    expect(pins.map(({ level }) => level)).toEqual([1, 0, 1]);
  });

  it("is kicked by an idle board, and not by a stuck one, whatever that catches", async () => {
    const { incidents, output } = await run(
      "puck",
      `E.enableWatchdog(1); setTimeout(function () { try { for (;;) getTime(); } catch (e) {} }, 5000);`,
      7,
    );
    expect([incidents.watchdog.at, output]).toEqual([atMs(6000), []]);
  });

  it("lets the last jobs run out in peace", async () => {
    const { incidents, stats } = await run(
      "pico",
      `var s = require("dstar").create(); E.enableWatchdog(0.5, false);
       s.every(s.task({ name: "kick", cost: 1, run: function () { E.kickWatchdog(); } }), 200);
       s.after(s.task({ name: "long", cost: 1, deadline: 5000, steps: 2, run: function (n) { if (!n) return s.sleep(3000); } }), 900);`,
      1,
    );
    expect([incidents, stats.long.completed]).toEqual([{}, 1]);
  });

  it.each([
    ["esp32", "E.enableWatchdog(2.4, false)", 2000, ""],
    ["puck", "E.enableWatchdog(3); E.enableWatchdog(1, false)", 3000, ""],
    ["pico", "E.enableWatchdog(60, false)", 26_214, "Maximum"],
    ["rp2040", "E.enableWatchdog(10, false)", 8388, "Maximum"],
    ["banglejs2", "E.enableWatchdog(1, false); Bangle.setOptions({ manualWatchdog: true })", 5000, ""],
  ])("has the limits of the %s", async (name, code, ms, error) => {
    const { incidents, output } = await run(name, `took(function () { ${code} });`, 27);
    expect([incidents.watchdog.at, /Maximum|$/.exec(output[0])[0]]).toEqual([atMs(ms), error]);
  });
});

describe("sleep", () => {
  it("is deep until a boot, through which the clock runs on and old callbacks are lost", async () => {
    const { output, incidents, asleep } = await run(
      "esp32",
      `print(ESP32.getWakeupCause(), Math.floor(getTime())); setTimeout(print, 900, "timer");
       require("Wifi").scan(print); setTimeout(function () { ESP32.deepSleep(60e6); }, 200);`,
      130,
    );
    expect(output).toEqual(["0 0", "4 60", "4 121"]);
    expect([incidents["deep-sleep"].count, asleep]).toEqual([3, atMs(128_700, 100)]);
  });

  it("is deep until a pin changes, if that pin can wake the chip", async () => {
    const { output } = await run(
      "esp32",
      `took(function () { ESP32.deepSleepExt0(D5, 1); }); print(ESP32.getWakeupPin(), Math.floor(getTime()));
       ESP32.deepSleepExt1([D4, D27], 1);`,
      10,
      { pins: [{ pin: "D27", at: 7000 }] },
    );
    expect(output.map((line) => line.replace(/^\d+ /, ""))).toEqual([
      "Invalid pin",
      "undefined 0",
      "Invalid pin",
      "D27 7",
    ]);
  });

  it("is light while timers stand still and edges go unseen", async () => {
    const { numbers, asleep, busy } = await run(
      "esp32",
      `setWatch(function () { print(-1); }, D4); setTimeout(function () { print(getTime() * 1000); }, 100); ESP32.lightSleep(2000);`,
      10,
      { pins: [{ pin: "D4", at: 1000, level: 1 }] },
    );
    expect([numbers, asleep, busy]).toEqual([[about(2100, 15)], 2e6, atMs(0)]);
  });

  it.each([
    ["puck", "", 9.9],
    ["pico", "", 0],
    ["pico", "setTimeout(setDeepSleep, 4000, true)", 5.9],
    ["esp32", "", 0],
  ])("is what an idle %s does, given %j", async (name, code, seconds) => {
    expect((await run(name, code)).asleep / 1e6).toEqual(about(seconds, 0.1));
  });

  it("leaves one application, however often it boots", async () => {
    const { stats } = await run(
      "esp32",
      `var s = require("dstar").create();
       s.release(s.task({ name: "read", cost: 5, deadline: 500, run: function () { setTimeout(E.reboot, 700); } }));`,
      4.5,
    );
    expect(stats.read.completed).toBe(5);
  });
});

describe("what blocks", () => {
  it("includes serial output beyond the buffer, and the console", async () => {
    const { numbers } = await run(
      "puck",
      `took(function () { Serial1.write(text(100)); }); took(Serial1.flush);
       setTimeout(took, 500, function () { Serial1.setup(9600, { stopbits: 2 }); Serial1.write(text(1128)); });
       setTimeout(took, 3000, function () { Serial1.setup(9600); print(text(1086)); });
       setTimeout(took, 6000, function () { E.setConsole("Bluetooth"); print(text(1086)); });`,
    );
    expect(numbers.filter((ms) => ms >= 0)).toEqual([
      about(0),
      about(95, 12),
      about(1146),
      about(1000),
      about(0),
    ]);
  });

  it("includes output to a Bluetooth connection", async () => {
    const code = "NRF.on('connect', function () { took(function () { Bluetooth.write(text(1128)); }); });";
    const { numbers } = await run("puck", code, 3, { received: [{ at: 100, via: "ble", to: "connect" }] });
    expect(numbers).toEqual([about(1000)]);
  });

  it("includes the events of a Puck's sensor, until it is turned off", async () => {
    const code = `var n = 0; Puck.on("accel", function () { n++; }); Puck.accelOn(104); Puck.accelOn(26); Puck.magOn();
      setTimeout(Puck.accelOff, 1020); setTimeout(function () { print(n); }, 2000);`;
    expect((await run("puck", code, 3)).numbers).toEqual([26]);
  });

  it("includes software SPI, whatever its baud", async () => {
    const write = (bus, baud) =>
      `spi = ${bus}; spi.setup({ baud: ${baud} }); took(function () { spi.write(data); });`;
    const code = `var spi, data = text(5000); ${write("new SPI()", 1e5)} ${write("new SPI()", 4e6)} ${write("SPI1", 4e6)}`;
    expect((await run("pico", code)).numbers).toEqual([about(40), about(40), about(10)]);
  });

  it("includes connecting on an ESP32, which throws in an outage", async () => {
    const code = `function get(host) { took(function () { require("http").get("http://" + host, function () {}).on("error", String); }); }
      get("a.example"); get("192.0.2.1"); [1000, 20000, 31000].forEach(function (at) { setTimeout(get, at, "a.example"); });`;
    const network = [
      { at: 900, for: 21_500, state: "silent" },
      { at: 30_000, state: "refusing" },
    ];
    const { output, numbers, sent } = await run("esp32", code, 40, { network });
    expect(numbers).toEqual([100, 50, 10_000, 3100, 100].map((ms) => about(ms)));
    expect(output.map((line) => line.replace(/\d+ ?/, ""))).toEqual([
      "",
      "",
      "Unable to locate host",
      "",
      "Unable to create socket",
    ]);
    expect(sent.map(({ lost }) => Boolean(lost))).toEqual([false, false, true, false, true]);
    expect((await run("wifi", code, 40, { network })).numbers).toEqual(Array(5).fill(about(0)));
  });

  it("includes writing and compacting Storage, which kicks the watchdog", async () => {
    const { numbers, incidents } = await run(
      "pico",
      `var a = text(10240); E.enableWatchdog(0.2); took(function () { S.write("a", a); });
       S.write("b", a); S.erase("b"); took(S.compact); took(S.compact); print(S.getStats().fileBytes / 1024);`,
    );
    const kept = numbers.pop();
    const compacting = 250 * Math.ceil((kept + 10) / 16) + Math.floor(4 * kept);
    expect([numbers, incidents]).toEqual([[about(40), about(compacting), about(0)], {}]);
  });
});

describe("a limit", () => {
  it("is Storage's size, less the program and in whole chunks", async () => {
    const { incidents, files, output } = await run(
      "pico",
      `require("dstar"); var log = S.open("log", "a"), line = text(1016); took(function () { log.write(text(5000)); });
       print(S.getFree()); took(function () { for (;;) log.write(line); }); print(S.list("", { sf: true }), S.list("", { sf: false }).length);`,
    );
    const free = Number(output[1]);
    expect([output[0], output[2], output[3]]).toEqual(
      [/Too much data/, /Unable to find or create/, /log.* 0$/].map((one) => expect.stringMatching(one)),
    );
    expect(free).toEqual(about(30_000, 15_000));
    expect(files.log.length).toBe((4 * Math.floor(free / 4096) - 1) * 1016);
    expect(incidents.storage.detail).toMatch(/^writing "log", with \d+ bytes of 48 KB free/);
  });

  it("is the queue of edges", async () => {
    const { incidents, output } = await run(
      "pico",
      `setWatch(function () {}, D4, true); 
       setTimeout(function () { SPI1.write(text(5000)); print(E.getErrorFlags().join(), E.getErrorFlags().length); }, 20);`,
      1,
      { pins: [{ pin: "D4", at: 100, every: 2, count: 100 }] },
    );
    expect([incidents.edges, output]).toEqual([{ count: 30, at: 270_000, detail: "on D4" }, ["FIFO_FULL 0"]]);
  });

  it.each([
    ["pico", "setWatch(print, A1); setWatch(print, A1); setWatch(print, B1)", /^WARNING.* B1, beside A1/],
    ["puck", "for (var n = 0; n < 9; n++) setWatch(print, n)", /^WARNING.* D8,/],
    ["puck", 'pinMode(D1, "pullup")', /Unknown pin mode/],
    [
      "puck",
      'NRF.setServices({ 1: { 2: { value: "ab" } } }); NRF.updateServices({ 1: { 2: { value: "abc" } } })',
      /DATA_SIZE/,
    ],
    ["pico", "Serial2.inject(text(600)); print(Serial2.available())", /^512/],
    ["pico", 'LoopbackA.print("hi"); print(LoopbackB.read())', /^hi/],
    ["pico", "E.srand(7); var a = Math.random(); E.srand(7); print(a === Math.random())", /^true/],
    ["pico", "print(typeof ESP32, typeof Bangle, process.env.BOARD)", /^undefined undefined PICO_R1_3/],
    ["pico", "digitalPulse(A1, 1, 100); digitalPulse(A1, 0, [100, 100]); digitalPulse(A1, 0, 0)", /^30\d$/],
    ["pico", "Serial2.setup(9600, { baud: 1 })", /Unknown option "baud"/],
    ["puck", "print(typeof I2C1, typeof I2C2, typeof Serial2)", /^object undefined undefined/],
    ["pico", "digitalPulse(A1, 1, new Uint8Array(26).fill(10))", /^10\d$/],
    ["puck", "Puck.IR(new Uint8Array(26).fill(10))", /^10\d$/],
    ["pico", "var a = new Uint8Array([1, 2, 3]).slice(1); a[0] = 300; print(a.join())", /^300,3$/],
    ["pico", "Serial2.setup(50)", /Invalid baud rate 50/],
    ["pico", "SPI1.setup({ bitrate: 1e6 })", /Unknown option "bitrate"/],
    ["pico", "I2C1.setup({ bitrate: 0 })", /Invalid I2C bitrate/],
    ["pico", "shiftOut([0, 1, 2, 3, 4, 5, 6, 7, 8], {}, 0)", /Too many pins/],
    ["puck", "I2C1.setup({ bitrate: 1e6 }); I2C1.writeTo(9, text(4444))", /^10\d$/],
    ["puck", "Bluetooth.write(text(2000))", /^\d$/],
    ["esp32", 'var w = require("Wifi"); w.setIP({ ip: "192.0.2.9" }); print(w.getIP().ip)', /^192.0.2.9$/],
    ["esp32", 'require("Wifi").startAP("a", { password: "short" })', /at least 8 characters/],
    [
      "pico",
      "var g = Graphics.createArrayBuffer(9, 9, 1); print(g.fillRect(0, 0, 8, 8).drawString(' ', 0, 0, true).getPixel(1, 1))",
      /^0/,
    ],
    ["pico", "shiftOut(A1, { repeat: 8 }, text(12500))", /^10\d$/],
    [
      "pico",
      "var g = Graphics.createArrayBuffer(9, 9, 1); g.drawImage(Graphics.createImage('xxxx\\nxxxx'), 4, 4, { rotate: Math.PI / 2 }); print(g.getPixel(4, 2), g.getPixel(7, 4))",
      /^1 0/,
    ],
  ])("or an argument counts on the %s: %s", async (name, code, first) => {
    expect((await run(name, `took(function () { ${code} });`)).output[0]).toMatch(first);
  });
});
