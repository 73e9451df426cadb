/** Applications written from the platforms' manuals, with no thought for the simulator. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { packageFile } from "../paths";
import { bootApplication, runApplication } from "./application";
import { describeNetwork } from "./traffic";

const SECOND = 1_000_000;
const fixture = (name) => packageFile("sim", "virtual", "fixtures", name);
const run = (name, seconds, script?) => runApplication(fixture(name), { until: seconds * SECOND, script });
const sent = (result, via) => result.sent.filter((message) => message.via === via);
const dropped = (result) => result.endings.filter(({ outcome }) => outcome !== "completed");

const folder = mkdtempSync(join(tmpdir(), "dstar-real-"));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(["js", "lua"])("in %s", (language) => {
  const js = language === "js";

  it("a weather station shows and publishes, with no script", async () => {
    const result = await run(`weather-station.${language}`, 10);
    expect(dropped(result)).toEqual([]);
    expect(sent(result, "display").at(-1).text).toBe("21.0 C");
    expect(sent(result, "mqtt").map(({ to, text, lost }) => [to, JSON.parse(text).celsius, lost])).toEqual(
      Array(4).fill(["garden/weather", 21, false]),
    );
    expect(describeNetwork(result.network)).toBeUndefined();
  });

  it("it follows its sensor", async () => {
    const sensors = [{ type: js ? "ds18b20" : "dht", at: 4000, temperature: -3.5 }];
    const result = await run(`weather-station.${language}`, 10, { sensors });
    expect(sent(result, "mqtt").map(({ text }) => JSON.parse(text).celsius)).toEqual([21, -3.5, -3.5, -3.5]);
  });

  it("a note says when the script's sensor is on another pin", async () => {
    const type = js ? "ds18b20" : "dht";
    const { notes } = await run(`weather-station.${language}`, 4, {
      sensors: [4, 5].map((pin) => ({ type, pin })),
    });
    expect(notes).toEqual([
      expect.stringContaining(`nothing read the script's ${type} on pin ${js ? 5 : 4}`),
    ]);
  });

  it("it loses ten seconds of messages to an outage, and recovers", async () => {
    const result = await run(`weather-station.${language}`, 30, fixture("outage.json"));
    const seconds = (times) => times.map((time) => Math.floor(time / SECOND));
    expect(new Set(dropped(result).map(({ job }) => job.task))).toEqual(new Set(["publish"]));
    expect(seconds(dropped(result).map(({ at }) => at)).slice(0, 5)).toEqual([11, 13, 15, 17, 19]);
    expect(sent(result, "mqtt").at(-1)).toMatchObject({ at: expect.closeTo(29 * SECOND, -6), lost: false });
    expect(describeNetwork(result.network)).toBe(
      `The network was down from 10 s to 20 s${js ? "" : ": 6 of 14 messages never arrived"}.`,
    );
  });

  it("an LED strip takes its brightness from a web page", async () => {
    const received = [{ at: 2000, via: "http", to: js ? "/?level=0.5" : "/?level=127" }];
    const result = await run(`led-strip.${language}`, 3, { received });
    const frames = sent(result, "leds");
    expect([dropped(result), frames.length, frames[0].bytes.length]).toEqual([[], 75, 90]);
    expect([frames[0], frames.at(-1)].map(({ bytes }) => Math.max(...bytes))).toEqual([255, 127]);
    expect(sent(result, js ? "http" : "tcp")).toMatchObject([
      { text: expect.stringMatching(/level (0.5|127)$/) },
    ]);
  });

  function runCode(jsCode, luaCode, script?) {
    const file = join(folder, `app.${language}`);
    writeFileSync(
      file,
      js ? `require("dstar").create();\n${jsCode}` : `require("dstar").create()\n${luaCode}`,
    );
    return runApplication(file, { until: SECOND, script });
  }

  it.each([
    ["Bangle.buzz().then((motor) => motor.stop());", "ucg.fonts.x()", js ? "Bangle" : "ucg"],
    ["new Servo(1).turn(2);", "Servo.new(1):turn(2)", "Servo"],
    ['require("motor").start();', 'require("motor").start()', "motor"],
    ["E.FFT([]);", "node.input(1)", js ? "E.FFT" : "node.input"],
  ])("the error for %s gives the line that cures it", async (jsCode, luaCode, name) => {
    const { message } = await runCode(jsCode, luaCode).catch((error) => error);
    expect(message).toContain(`"inert": ["${name}"]`);
    const cured = await runCode(`${jsCode} print("on");`, `${luaCode} print("on")`, { inert: [name] });
    expect(cured.output).toEqual(["on"]);
  });

  it("a module of the user's that bears a firmware module's name is still loaded", async () => {
    writeFileSync(join(folder, `http.${language}`), js ? "exports = 'mine';" : "return 'mine'");
    expect((await runCode('print(require("http"))', 'print(require("http"))')).output).toEqual(["mine"]);
  });

  it("a module in stand-ins/ takes the place of the real one", async () => {
    mkdirSync(join(folder, "stand-ins"), { recursive: true });
    const module = (word) => (js ? `exports.word = "${word}";` : `return { word = "${word}" }`);
    writeFileSync(join(folder, `driver.${language}`), module("real"));
    writeFileSync(join(folder, "stand-ins", `driver.${language}`), module("fake"));
    writeFileSync(join(folder, "stand-ins", "Wifi.js"), module("mine"));
    const code = 'print(require("driver").word)';
    const { output } = await runCode(`${code}; print(require("Wifi").word);`, code);
    expect(output).toEqual(js ? ["fake", "mine"] : ["fake"]);
  });
});

it("an ESP32 beacon advertises its sensor", async () => {
  const result = await run("beacon.lua", 2, { sensors: [{ type: "dht", temperature: -2.5 }] });
  expect(dropped(result)).toEqual([]);
  expect(Buffer.from(sent(result, "ble")[1].bytes).toString("hex")).toBe("020106" + "05166e2a" + "06ff");
});

it("a Puck.js beacon advertises, counts presses and obeys a phone", async () => {
  const app = await bootApplication(fixture("beacon.js"), { script: { pins: [{ pin: "BTN1", at: 300 }] } });
  app.run(500);
  app.sense({ type: "chip", battery: 42, temperature: 2.56 });
  app.receive({ via: "ble", to: "abcd", bytes: [1] });
  app.run(1000);
  expect(app.sent.slice(-2).map(({ to, bytes }) => [to, Buffer.from(bytes).toString("hex")])).toEqual([
    // Flags, the maker's data, the battery service, and "Shed".
    ["advertising", "020106" + "04ff900501" + "04160f182a" + "050953686564"],
    ["2a6e", "0001"],
  ]);
  expect(app.board.pin("LED1")).toBe(1);
  app.receive({ via: "ble", to: "disconnect" });
  app.run(1);
  expect([app.board.pin("LED1"), app.stats().dropped]).toEqual([0, 0]);
  expect(() => app.network({ state: "off" } as never)).toThrow("must be one of up, down, silent, refusing");
});
