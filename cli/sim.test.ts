import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { vectors } from "../sim/fixtures/vectors";
import { espruinoBin, findOnPath } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { scratch } from "../sim/workload/fixtures/scratch";

const { folder, save } = scratch();
const BIN = packageFile("dist/cli/dstar.js");
const CORNERS = packageFile("sim/fixtures/vectors/corners.csv");
const ARDUCOPTER = packageFile("../shared/workloads/arducopter.csv");
const TABLE = save("name,period,cost,value\nloop,10,4,40\nlog,20,8,8\n", "table.csv");

const node = (args, input?) =>
  spawnSync(process.execPath, args, { cwd: folder, input, encoding: "utf8", maxBuffer: 2 ** 28 });
const dstar = (...args) => node([BIN, ...args]);

function succeed(...args) {
  const { status, stdout, stderr } = dstar(...args);
  expect(status, stderr).toBe(0);
  return stdout;
}

const json = (...args) => JSON.parse(succeed("sim", ...args, "--json"));
const fates = ({ jobs }) => Object.fromEntries(jobs.map(({ id, outcome, at }) => [id, `${outcome} ${at}`]));

test.each(["dstar", "dover", "edf"])("--policy %s gives each job its expected fate", (policy) => {
  expect(fates(json(CORNERS, "--policy", policy, "--k", "9"))).toEqual(vectors[0].expected(policy));
});

test.for([
  ["lua", findOnPath("lua5.3", "lua5.1", "lua")],
  ["espruino", espruinoBin()],
])("--engine %s does too", ([engine, program], { skip }) => {
  skip(!program);
  expect(fates(json(CORNERS, "--engine", engine))).toEqual(vectors[0].expected("dstar"));
});

test("--json lists jobs in the input's order, here from standard input", () => {
  const { stdout } = node([BIN, "sim", "-", "--json"], "release,cost,deadline\n20,1.5,30\n0,9,5\n");
  expect(JSON.parse(stdout)).toEqual({
    value: 1.5,
    offered: 10.5,
    jobs: [
      { id: "j0", outcome: "completed", at: 21.5 },
      { id: "j1", outcome: "infeasible", at: 0 },
    ],
  });
});

test("--scale shows what each task sheds", () => {
  expect(succeed("sim", TABLE)).toContain("1,500 of 1,500 completed, none dropped");
  const summary = succeed("sim", TABLE, "--scale", "2", "--until", "1s");
  expect(summary).toMatch(/^log +50 +50 +100% +400 /m);
  expect(summary).toMatch(/^loop +100 +0 +0% /m);
});

test("a long run streams: its summary and its JSON fit in a heap that could not hold its jobs", () => {
  const run = (...args) =>
    node(["--max-old-space-size=32", BIN, "sim", TABLE, "--until", "1h", ...args]).stdout;
  expect(run()).toContain("540,000 of 540,000 completed");
  const { value, jobs } = JSON.parse(run("--json"));
  expect([value, jobs.length, jobs.at(-1).id]).toEqual([15_840_000, 540_000, "loop#359999"]);
});

test.skipIf(!existsSync(ARDUCOPTER))("a real flight controller's table loses nothing", () => {
  expect(succeed("sim", ARDUCOPTER)).toContain("49,094 of 49,094 completed, none dropped");
});

test.each(["espruino-pico", "nodemcu-esp8266"])("--board %s pays for steps and overhead", (board) => {
  const { jobs } = json(save("id,release,cost,deadline\nlate,500,30,900\nearly,0,30,400"), "--board", board);
  expect(jobs.map(({ id, outcome }) => `${id} ${outcome}`)).toEqual(["late completed", "early completed"]);
  expect(jobs[1].at).toBeGreaterThan(30);
});

test.each([
  [
    "app.js",
    'var s = require("dstar").create({}); print("up");\ns.every(s.task({ name: "tick", cost: 5, deadline: 90, run: function () {} }), 100);',
  ],
  [
    "app.lua",
    'local s = require("dstar").create{} print("up")\ns.every(s.task{ name = "tick", cost = 5, deadline = 90, run = function() end }, 100)',
  ],
])("%s runs, and what it prints stays out of the result", (name, code) => {
  const { stdout, stderr } = dstar("sim", save(code, name), "--until", "950", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ value: 50, offered: 50 });
  expect(stderr).toBe("up\n");
});

test("an application's summary warns of steps that are too long", () => {
  const app =
    'var s = require("dstar").create({ maxStep: 5 });\ns.release(s.task({ name: "slow", cost: 20, deadline: 90, run: function () {} }));';
  const script = save('{"steps": {"slow": 12}}', "script.json");
  expect(succeed("sim", save(app, "slow.js"), "--script", script)).toMatch(
    /slow: 1 step over maxStep, the longest 1\d/,
  );
});

describe("an application that loses work without a drop", () => {
  const inCases = (line) =>
    dstar(
      ...line
        .split(" ")
        .map((word) =>
          word.replace(/.*\.(js|json|lua)$/, (name) => packageFile("sim/virtual/fixtures/cases", name)),
        ),
    );

  test.each([
    [
      "check skipped.js --script skipped.json --must-complete heater",
      /70 of 200 jobs completed \(130 skipped\)\s+heater lost 130: "upload" ran a 700 ms step/,
    ],
    ["check skipped.js --script skipped.json --min-value 90", /earned 7,100 of 20,100/],
    [
      "check masked.js --script masked.json --until 2s --must-complete gauge",
      /of 12 jobs completed \(\d masked\)/,
    ],
  ])("fails %s", (line, text) => {
    const { status, stdout } = inCases(line);
    expect([status, stdout]).toEqual([1, expect.stringMatching(text)]);
    expect(stdout).not.toContain("SKIP");
  });

  test("shows it in the summary and the JSON", () => {
    expect(inCases("sim skipped.js --script skipped.json").stdout).toContain(
      "80 of 210 completed, 130 dropped (130 skipped)",
    );
    expect(JSON.parse(inCases("sim skipped.js --script skipped.json --json").stdout)).toMatchObject({
      value: 7100,
      offered: 20_100,
      stats: { heater: { asked: 200, lost: 130 } },
      causes: [{ task: "heater", kind: "blocked", lost: 130 }],
    });
  });

  test("is compared with plain timers, which may win", () => {
    const { best, policies } = JSON.parse(
      inCases("compare frames.js --board espruino-pico --scale 1.5 --until 1s --json").stdout,
    );
    expect([best, policies.timers.completed, policies.triage.asked]).toEqual(["timers", 20, 20]);
    expect(inCases("compare frames.js --until 1s").stdout).toMatch(/frame( +20 of 20){5}.*good enough/s);
  });

  test("gets notes and causes", () => {
    expect(inCases("sim slips.js --until 1s").stderr).toMatch(
      /line 1: "maxstep".*\n.*"priority".*\n.*returns a number/,
    );
    expect(inCases("sim frames.js --board espruino-pico --until 1s --scale 1.5").stdout).toMatch(
      /A job needs [\d.]+ ms of its 50 ms deadline/,
    );
    expect(inCases("sim two-edges.lua --script two-edges.json --until 1s").stderr).toMatch(
      /line 7: this second watch on pin 4 replaces the first/,
    );
  });
});

test.each([
  ["plain.js", "setInterval(function () { print(1); }, 300);"],
  ["plain.lua", "tmr.create():alarm(300, tmr.ALARM_AUTO, function() print(1) end)"],
])("%s runs with no scheduler, but has nothing to check or compare", (name, code) => {
  const file = save(code, name);
  expect(succeed("sim", file, "--until", "1s")).toMatch(/no scheduler.*printed 3 lines/s);
  for (const command of ["check", "compare"]) {
    expect(dstar(command, file)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no scheduler"),
    });
  }
});

test("--html and --trace write their files beside the result", () => {
  expect(json(CORNERS, "--html", "out.html", "--trace", "out.json").value).toBe(126);
  expect(readFileSync(join(folder, "out.html"), "utf8")).toContain("<title>corners.csv</title>");
  expect(JSON.parse(readFileSync(join(folder, "out.json"), "utf8")).traceEvents.length).toBeGreaterThan(27);
});

test.each([
  [[save("release,cost,deadline\n0,1,5\n0,x,5", "bad.csv")], 'bad.csv, line 3: cost "x" is not a number'],
  [[TABLE, "--until", "soon"], "Expected a time"],
  [[TABLE, "--scale", "0"], "Expected a number above 0"],
  [[TABLE, "--k", "0x10"], "Expected a number from 1"],
  [[TABLE, "--policy", "fifo"], "dstar, dover, edf, best-effort"],
  [[TABLE, "--board", "espruino-pico", "--engine", "lua"], "--engine is for the ideal machine"],
  [[TABLE, "--script", TABLE], "--script is for an application"],
  [[TABLE, "--html", "table.csv"], "it is also an input"],
  [[TABLE, "--html", "big.html", "--until", "24h"], "over the limit of 500,000 for --html"],
])("bad input exits with 2 and prints no result: %#", (args, message) => {
  expect(dstar("sim", ...args)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

// A block after a line that ends in "`NAME`:" is a file. A console block is commands, each with its output, less what "..." leaves out.
describe.each(["workloads", "reports"])("docs/%s.md", (name) => {
  const page = readFileSync(packageFile("docs", `${name}.md`), "utf8");
  const sessions = [...page.matchAll(/^```console\n(.*?)^```/gms)].map(([, session]) => session);
  const commands = sessions.flatMap((session) => session.split(/^\$ dstar /m).slice(1));

  test.each(commands.map((text) => text.split(/\n(.*)/s)))("dstar %s", (command, output) => {
    for (const [, file, text] of page.matchAll(/`([\w.]+)`:\n\n```\w+\n(.*?)^```/gms)) save(text, file);
    const [start, ...rest] = output.split(/^\.\.\.\n/m);
    const printed = succeed(...command.split(" "));
    expect(printed.slice(0, start.length)).toBe(start);
    for (const part of rest) expect(printed).toContain(part);
  });
});
