import { expect, test } from "vitest";
import { dstar, folderWith } from "../boards/fixtures/bench";

const JS = `var s = require("dstar").create();
  var press = s.task({ name: "press", cost: 9, deadline: 500, run: function () { print("pressed", E.getTemperature()); } });
  s.watch(press, D4, "rising");
  print(greeting, require("Storage").read("note"), digitalRead(D5));`;
const LUA = `local s = require("dstar").create()
  local function run() print("pressed " .. math.floor((select(2, dht.read(1))))) end
  gpio.mode(4, gpio.INT)
  s.watch(s.task{ name = "press", cost = 9, deadline = 500, run = run }, 4, "rising")
  print(greeting .. " " .. file.getcontents("note") .. " " .. gpio.read(5))`;

function monitor(language, script) {
  const folder = folderWith({
    [`app.${language}`]: language === "js" ? JS : LUA,
    setup: `greeting = "hello"`,
    "in.json": JSON.stringify(script),
  });
  const board = language === "js" ? "espruino-pico" : "nodemcu-esp8266";
  const options = ["--virtual", "--timeout", "60", "--until", "3s", "--script", "in.json", "--json"];
  return dstar(["monitor", "--board", board, ...options], folder);
}

test.concurrent.for([
  ["js", "D4", "D5", "chip"],
  ["lua", 4, 5, "dht"],
])("--script is played on a virtual board, in %s", async ([language, button, jumper, type]) => {
  const script = {
    pins: [
      { pin: button, at: 200, every: 200, count: 2 },
      { pin: jumper, level: 1 },
    ],
    sensors: [{ type, at: 300, temperature: 30 }],
    steps: { press: 7 },
    files: { note: "stored" },
    setup: "setup",
  };
  const { status, stdout, stderr } = await monitor(language, script);
  expect(status, stderr).toBe(0);
  const events = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(events.flatMap(({ text }) => text ?? []).join("\n")).toContain(
    "hello stored 1\npressed 21\npressed 30",
  );
  // Reading a DHT takes 23 ms, and the scheduler's readings of the clock take a little.
  const extra = events.findLast(({ tasks }) => tasks).tasks[0].longestStep - (type === "dht" ? 30 : 7);
  expect(extra).toSatisfy((ms) => ms > -0.5 && ms < 1.5);
});

test.concurrent.for(["js", "lua"])("a pin that the board lacks is named, in %s", async (language) => {
  const { status, stdout, stderr } = await monitor(language, { pins: [{ pin: "Q7" }] });
  expect(status).not.toBe(0);
  expect(stdout + stderr).toMatch(/the script's pin \\?"?Q7\\?"? is not/);
});

test.concurrent("--script is refused for a real board, which cannot play it", async () => {
  const { status, stderr } = await dstar(["monitor", "--board", "espruino-pico", "--script", "out.json"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("give --save")]);
});
