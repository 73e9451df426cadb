/** Applications that an earlier simulator judged wrongly, through the command line. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { scratch } from "../sim/workload/fixtures/scratch";

const { folder, save } = scratch();
const cwd = packageFile("cli/fixtures/cases");
const dstar = (line, ...more) =>
  spawnSync(process.execPath, [packageFile("dist/cli/dstar.js"), ...line.split(" "), ...more], {
    cwd,
    encoding: "utf8",
  });
const json = (line, ...more) => JSON.parse(dstar(line, ...more, "--json").stdout);
const app = (...lines) => save(['var s = require("dstar").create();', ...lines].join("\n"), "app.js");

test.each([
  [
    "computes.js --board espruino-pico --must-complete control",
    1,
    /FAIL {2}--must-complete control: 0 of 200.*lost 200: A job needs .* for 1 step.*computes\.js:2/s,
  ],
  [
    "low-cost.js --board espruino-esp32",
    1,
    /FAIL {2}Critical.*fft: a job takes [\d.]+ ms by the meter, and its cost is 10 ms/s,
  ],
  ["lone-critical.js --board espruino-esp32", 0, /PASS {2}Critical/],
  ["near-full.js --board espruino-pico --min-value 90", 0, /PASS {2}--min-value/],
  ["throws.js --board espruino-esp32", 1, /FAIL {2}Faults: "read" threw "TypeError/],
  ["throws.js --board espruino-esp32 --allow errors", 0, /NOTE {2}"read" threw/],
  ["throws.js --board espruino-esp32 --allow storage", 1, /FAIL {2}Faults/],
  ["watchdog.js --must-complete work", 1, /FAIL {2}Faults: The watchdog restarted the board at 2(\.0\d)? s/],
  [
    "connects.js --script connects.json --board espruino-esp32 --until 15s --must-complete control",
    1,
    /FAIL {2}--must-complete control.*"report" ran a .*silent from 3 s to 13 s/s,
  ],
  [
    "serial.js --board espruino-puck --must-complete control",
    1,
    /FAIL {2}--must-complete control.*"dump" ran a 9\d\d/s,
  ],
  [
    "storage.js --board espruino-pico --until 2h --must-complete log",
    1,
    /FAIL {2}Faults: The board's storage was full at [\d.]+ min/,
  ],
  [
    "memory.js --board espruino-puck --until 24h --must-complete sample",
    1,
    /under way when the board .*FAIL {2}Faults: The board ran out of memory at [\d.]+ h/s,
  ],
  [
    "memory.js --board espruino-puck --until 1h --must-complete sample",
    0,
    /NOTE {2}Memory in use grows .* will run out at [\d.]+ h/,
  ],
  ["flow.js --script flow.json --board espruino-esp32", 1, /FAIL {2}Faults: \d+ edges overflowed/],
])("check %s", (line, status, text) => {
  const result = dstar(`check ${line}`);
  expect([result.status, result.stdout]).toEqual([status, expect.stringMatching(text)]);
});

test("software SPI takes the same time at any baud rate", () => {
  const [plain, fast] = dstar("sim software-spi.js --board espruino-pico").stderr.split("\n").map(parseFloat);
  expect(plain).toBeGreaterThan(1);
  expect(fast / plain).toBeCloseTo(1, 1);
});

test.each(["--save", "--script"])("monitor --virtual %s saves no times", (option) => {
  const out = join(folder, "out.json");
  const { status } = dstar("monitor zero-steps.js --board espruino-esp32 --virtual --until 3s", option, out);
  expect([status, existsSync(out)]).toEqual([2, false]);
});

test("edges that come during a step get the cure that counts them", () => {
  const { causes } = json("sim count.lua --script count.json --until 5s --board nodemcu-esp8266");
  expect(causes[0]).toMatchObject({
    task: "tick",
    kind: "storm",
    cure: expect.stringContaining("merge: true"),
  });
});

test("a restart fails, unless it is allowed", () => {
  const file = app('s.every(s.task({ name: "boot", cost: 2, run: function () { E.reboot(); } }), 4000);');
  expect(dstar("check", file)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("board restarted"),
  });
  expect(dstar("check --allow restart", file).status).toBe(0);
});

test("a long step in TypeScript is blamed on the line that the user wrote", () => {
  const code = `import { create } from "dstar";
    const s = create();
    async function sum() {
      let x = 0;

      for (let i = 0; i < 900; i++) { x += i * i; x -= i; }
    }
    s.every(s.task({ name: "sum", cost: 5, run: sum }), 5000);`;
  const [first] = json("sim --board espruino-pico --until 1s", save(code, "app.ts")).board.tasks.sum.lines;
  expect(first).toMatchObject({ file: expect.stringMatching(/app\.ts$/), line: 6 });
});

test("a pass with no --board names the board", () => {
  expect(dstar("check lone-critical.js").stdout).toMatch(
    /no --board, this is for espruino-esp32, the platform's fastest/,
  );
  expect(dstar("check lone-critical.js --board espruino-esp32").stdout).not.toContain("no --board");
});

test("--metered leaves out a declared cost", () => {
  const line = "check --board espruino-esp32 --must-complete control --margin 0";
  const file = app(
    's.every(s.task({ name: "control", cost: 3, run: function () {} }), 50);',
    's.every(s.task({ name: "modest", cost: 300, run: function () {} }), 1000);',
  );
  expect([dstar(line, file).status, dstar(line, file, "--metered").status]).toEqual([1, 0]);
});

describe("a task that only just fits", () => {
  const filter = (deadline) =>
    app(
      "function filter() { for (var i = 0, x = 0; i < 1000; i++) x += i * i; }",
      `s.every(s.task({ name: "filter", deadline: ${deadline}, run: filter }), 1000);`,
    );
  const line = "check --board espruino-pico --must-complete filter";

  test("fails as marginal, and passes with its cure or with no margin", () => {
    const { job } = json(line, filter(900)).board.tasks.filter.metered;
    const tight = filter(Math.ceil(1.05 * job + 15));
    const { passed, margin, checks } = json(line, tight);
    expect([passed, margin, checks[1]]).toMatchObject([false, 20, { marginal: true, status: "failed" }]);
    expect(dstar(line, tight).stdout).toMatch(/^FAIL {2}--must-complete filter: marginal/m);
    expect(dstar(line, tight, "--margin", "0").status).toBe(0);
    const [, deadline] = /a deadline of (\d+)/.exec(checks[1].causes[0].cure)!;
    expect(dstar(line, filter(deadline)).status).toBe(0);
  });
});

test("a required task that overruns its cost passes only while the processor has room", () => {
  const beside = (first) =>
    app(
      'var sum = s.task({ name: "sum", cost: 10, value: 1000, run: function (step) {',
      "  for (var i = 0, x = 0; i < 60; i++) x += i; return step < 1; } });",
      'var draw = s.task({ name: "draw", cost: 60, deadline: 110, value: 1, run: function (step) { return step < 5; } });',
      `s.every(draw, 500); s.every(draw, 500, 0, { first: ${first} });`,
      "s.every(sum, 1000);",
    );
  const line = "check --board espruino-pico --until 5s --must-complete sum";
  expect(dstar(line, beside(0)).stdout).toMatch(
    /^FAIL {2}--must-complete sum: marginal: 5 of 5 .* idle time/m,
  );
  expect(dstar(line, beside(0), "--margin", "0").status).toBe(0);
  expect(dstar(line, beside(250)).status).toBe(0);
});

test.each([
  ["cost: 4, atLeast: 3000", 0, /PASS {2}atLeast beat: a job that is owed needs at most/],
  ["cost: 4, atLeast: 1001", 1, /FAIL {2}atLeast beat: with a period of 1,000 ms, no less than/],
  ["cost: 4, atLeast: 3000, deadline: 12", 1, /FAIL {2}atLeast beat: .* of its 12 ms deadline/],
  ["atLeast: 3000", 1, /FAIL {2}atLeast beat: it cannot be proved without a cost/],
])("in overload, a heartbeat with %s", (fields, status, text) => {
  const file = app(
    `var beat = s.task({ name: "beat", ${fields}, value: 1, run: function () {} });`,
    's.every(s.task({ name: "hog", cost: 50, steps: 5, deadline: 100, value: 900, run: function (n) { return n < 4; } }), 40);',
    "s.every(beat, 1000);",
  );
  const result = dstar("check", file);
  expect([result.status, result.stdout]).toEqual([status, expect.stringMatching(text)]);
});

test.each([
  ["lone-critical.js --allow typos", "Expected some of errors,"],
  ["lone-critical.js --margin -5", "Expected a number from 0"],
  ["../../../examples/workloads/rover.csv --margin 5", "--margin needs an application or --board"],
  ["../../../examples/workloads/rover.csv --metered", "--metered is for an application"],
  ["../../../examples/workloads/rover.csv --allow errors", "--allow is for an application"],
])("check %s is bad input", (line, message) => {
  expect(dstar(`check ${line}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
