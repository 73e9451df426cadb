import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { readScript } from "../../sim/virtual/script";
import {
  Bench,
  ESP8266,
  folderWith,
  hasSocat,
  KINDS,
  parrot,
  RETRY,
  SMALL,
  STAND_IN,
  until,
} from "../fixtures/bench";
import { monitor } from ".";
import { toFigures } from "./figures";
import { OutputFilter } from "./output";
import { parseAnswer, READERS } from "./reader";
import { StepScript } from "./script";

vi.setConfig({ maxConcurrency: 12 });

const NAME = 'é, "1"\t<<2>> %41';
const TEXT = '> "é" \x1b[2J ~d1:1 0 %s';

/** `slow` outruns its cost and maxStep, and `broken` always throws. */
const APPLICATIONS = {
  js: `var s = require("dstar").create({ maxStep: 10, onError: function () {} }), count = 0;
    function slow() { for (var end = getTime() + 0.03; getTime() < end; ); }
    s.every(s.task({ name: ${JSON.stringify(NAME)}, cost: 5, deadline: 60000, run: slow }), 200);
    s.every(s.task({ name: "broken", deadline: 60000, run: function () { throw 1; } }), 200);
    setInterval(function () { print(${JSON.stringify(TEXT).replace("\\u001b", "\\x1b")}, ++count); }, 100);`,
  lua: `local s, count = require("dstar").create{ maxStep = 10, onError = function() end }, 0
    local now = tmr.now or node.uptime
    local function slow() local start = now() repeat until now() - start >= 30000 end
    s.every(s.task{ name = ${JSON.stringify(NAME)}, cost = 5, deadline = 60000, run = slow }, 200)
    s.every(s.task{ name = "broken", deadline = 60000, run = error }, 200)
    tmr.create():alarm(100, tmr.ALARM_AUTO, function()
      count = count + 1 print(${JSON.stringify(TEXT).replace("\\u001b", "\\27")} .. " " .. count) end)`,
};

async function watching(bench, work) {
  const stop = new AbortController();
  const events = [];
  const done = monitor(bench.target, {
    interval: 100,
    signal: stop.signal,
    onEvent: (event) => events.push(event),
  });
  async function next(wanted) {
    const from = events.length;
    await Promise.race([
      done,
      until(
        () => events.slice(from).some(wanted),
        () => JSON.stringify(events.slice(-9)),
      ),
    ]);
    return events.slice(from).find(wanted);
  }
  await work(next, events).finally(() => (stop.abort(), done));
}
const status = (state) => (event) => event.state === state;
const table = (event) => event.tasks?.[0].rate > 0 && event.tasks[1].lost > 0 && event.tasks[0].completed > 0;

describe.skipIf(!hasSocat).concurrent("monitor", () => {
  for (const kind of KINDS) {
    test.skipIf(kind.missing)(`follows ${kind.title} through a pulled cable and a reset`, RETRY, () =>
      Bench.use(kind, async (bench) => {
        await bench.flash(APPLICATIONS[kind.language], { virtual: true });
        await bench.hears(" 3\r\n");
        await watching(bench, async (next, events) => {
          const { tasks } = await next(table);
          expect(tasks).toMatchObject([
            { name: NAME, cost: 5, learned: false, disproved: ["cost", "maxStep"] },
            { name: "broken", completed: 0, learned: true, why: { error: expect.any(Number) } },
          ]);
          expect(tasks[0].longestJob).toBeGreaterThanOrEqual(29);
          await next(table);
          await next((event) => event.text);
          // The first may have begun before the port was open.
          const lines = events.flatMap(({ text }) => text ?? []).slice(1);
          const first = Number(lines[0].split(" ").at(-1));
          expect(first).toBeGreaterThan(1);
          expect(lines).toEqual(lines.map((_, index) => `${TEXT} ${first + index}`));

          bench.unplug();
          await next(status("unplugged"));
          await bench.plugIn();
          expect((await next(table)).tasks[0].completed).toBeGreaterThan(tasks[0].completed);
          expect(events.some(status("restarted"))).toBe(false);

          bench.device.reset();
          await next((event) => event.text === `${TEXT} 1`);
          await next(table);
        });
      }),
    );
  }
});

describe.concurrent("monitor", () => {
  for (const kind of [STAND_IN, ESP8266]) {
    test(`shows the output of an application with no scheduler, and says why no more, on ${kind.title}`, () =>
      Bench.wired(kind, async (bench) => {
        const tick =
          kind.language === "js"
            ? `setInterval(() => print("tick"), 50)`
            : `tmr.create():alarm(50, tmr.ALARM_AUTO, function() print("tick") end)`;
        await bench.flash(tick, SMALL);
        const reset = vi.spyOn(bench.device, "reset");
        await watching(bench, async (next) => {
          expect((await next(status("none"))).message).toContain("made a scheduler");
          await next((event) => event.text === "tick");
          expect(reset).not.toHaveBeenCalled();
          bench.device.reset();
          await next(status("restarted"));
        });
      }));
  }

  test("gives up on a board that never answers", () =>
    Bench.wired(parrot("Traceback (most recent call last):\r\n"), async (bench) => {
      const options = { interval: 100, signal: new AbortController().signal, onEvent() {} };
      await expect(monitor({ ...bench.target, patience: 500 }, options)).rejects.toThrow("runs MicroPython");
    }));
});

test("no line overflows a console", () => {
  expect(READERS.lua.install.filter((line) => line.length > 250)).toEqual([]);
  expect(READERS.js.install.filter((line) => line.length > 500)).toEqual([]);
});

test("the application may print at any point of NodeMCU's echo", () => {
  const request = READERS.lua.request("~d7:1", 0).trimEnd();
  for (let at = 2; at <= request.length; at++) {
    const lines = [];
    const filter = new OutputFilter("lua", /~d7:\d+\t.*$/, (line) => lines.push(line));
    filter.typed(request);
    filter.heard(`${request.slice(0, at)}first\r\n${request.slice(at)}\r\n~d7:1\t0\r\n> > second\r\n\r\n`);
    expect(lines, `at ${at}`).toEqual(["first", "> second", ""]);
  }
});

const BODY = "2,YQ==,0,0,0,3,0,0,0,0,0,4,30,20,1,12.5,12.5,10,12.5";

test("an answer that lost a byte is not believed", () => {
  for (let at = 0; at < BODY.length; at++) {
    expect(parseAnswer(BODY.slice(0, at) + BODY.slice(at + 1), `${BODY.length}`, "js")).toBeUndefined();
  }
});

test("skipped periods are lost work, and a cost that is just met stands", () => {
  const { counters } = parseAnswer(BODY, `${BODY.length}`, "js");
  const before = { counters: { ...counters, released: 25 }, at: 1000 };
  expect(toFigures({ counters, at: 3000 }, before)).toMatchObject({
    name: "a",
    rate: 2.5,
    lost: 7,
    why: { rejected: 3, skipped: 4 },
    disproved: ["maxStep"],
  });
});

test("--save keeps the rest of a script, and each task's longest step", () => {
  const file = join(
    folderWith({ "s.json": `// mine\n{ "pins": [{ "pin": 3 }], "steps": { "a": 99, "b": 7 } }` }),
    "s.json",
  );
  const script = new StepScript(file);
  const task = (name, longestStep, completed = 1) => ({ name, longestStep, completed });
  expect(script.add([task("a", 4), task("b", 0, 0), task(NAME, 0)])).toBe(true);
  expect(script.add([task("a", 2)])).toBe(false);
  expect(script.text).toContain("// mine");
  const saved = readScript(join(folderWith({ "s.json": script.text }), "s.json"));
  expect([saved.pins.length, saved.steps]).toEqual([1, { a: [4], b: [7], [NAME]: [0] }]);
  expect(readFileSync(file, "utf8")).toContain("99");
  expect(() => new StepScript(join(folderWith({ "app.js": "print(1)" }), "app.js"))).toThrow(
    "not valid JSON",
  );
});
