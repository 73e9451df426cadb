/** The commands that study policies, and their two pages of the manual, against the built package. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { XMLValidator } from "fast-xml-parser";
import { afterAll, describe, expect, test } from "vitest";
import { POLICIES } from "../sim/model";
import { packageFile } from "../sim/paths";

const cwd = mkdtempSync(join(tmpdir(), "dstar-study-"));
afterAll(() => rmSync(cwd, { recursive: true }));

const write = (name, text) => writeFileSync(join(cwd, name), text);
const read = (name) => readFileSync(join(cwd, name), "utf8");
const env = { ...process.env, NODE: process.execPath, ROOT: packageFile() };
const sh = (line) =>
  spawnSync("sh", ["-c", `dstar() { "$NODE" "$ROOT/dist/cli/dstar.js" "$@"; }; ${line}`], {
    cwd,
    env,
    encoding: "utf8",
  });
const json = (line) => JSON.parse(sh(`${line} --json`).stdout);

const manual = ["policies.md", "analysis.md"]
  .map((page) => readFileSync(packageFile("docs", page), "utf8"))
  .join("");
for (const [, name, text] of manual.matchAll(/^`([\w.]+)`:\n\n```\w+\n(.*?\n)```/gms)) write(name, text);

describe("the manual", () => {
  const examples = [...manual.matchAll(/```console\n\$ (.*?)\n(.*?)```/gs)].map((match) => match.slice(1));
  test.each(examples)("%s", (line, shown) => {
    const { stdout } = sh(line);
    if (!shown.includes("...\n")) expect(stdout).toBe(shown);
    for (const part of shown.split("...\n")) expect(stdout).toContain(part);
  });

  const rows = [...manual.matchAll(/^\|[^|]*\| `([^`]*--loads[^`]*)` +\|([\d .|to]+)\|$/gm)];
  test.each(rows.map((match) => match.slice(1)))("sweep %s", (options, cells) => {
    const [{ policies, optimum }] = json(`dstar sweep ${options}`).points;
    const bounds = [...new Set([optimum.lower.toFixed(1), optimum.upper.toFixed(1)])].join(" to ");
    const expected = [...POLICIES.map((policy) => policies[policy].toFixed(1)), bounds];
    expect(cells.split("|").map((cell) => cell.trim())).toEqual(expected);
  });

  test("its picture is the default sweep's, which a terminal gets as a plot", () => {
    const { stdout } = sh("dstar sweep --svg sweep.svg");
    expect(read("sweep.svg")).toBe(readFileSync(packageFile("docs", "sweep.svg"), "utf8"));
    // At a load of 2, D* earns 39% and EDF 20%.
    const markAt = (level) => stdout.split("\n").find((line) => line.startsWith(` ${level}% |`))![6 + 32];
    expect([markAt(40), markAt(20)]).toEqual(["*", "e"]);
  });
});

describe("compare", () => {
  test("prints JSON in the user's units", () => {
    expect(json("dstar compare burst.csv")).toMatchObject({
      optimum: 120,
      exact: true,
      offered: 135,
      policies: { dstar: { value: 120 }, dover: { value: 120, k: 1 }, edf: { value: 35, guaranteed: null } },
      workload: { jobs: 4, importanceRatio: 1, overloadedIntervals: [{ from: 1, to: 101 }] },
    });
  });

  test("marks bounds as not exact", () => {
    const { optimum, exact, bounds, policies } = json("dstar compare robot.csv");
    expect({ exact, lower: bounds.lower }).toEqual({ exact: false, lower: optimum });
    expect(bounds.upper).toBeGreaterThan(optimum);
    for (const policy of POLICIES) expect(policies[policy].value).toBeLessThanOrEqual(optimum);
    expect(sh("dstar compare robot.csv").stdout).toMatch(/between .* \(not exact\)/);
  });

  test("writes a page with every policy and the optimum", () => {
    expect(sh("dstar compare burst.csv --html out.html").status).toBe(0);
    for (const title of ["D*", "D-over", "EDF", "best effort", "optimum"]) {
      expect(read("out.html")).toContain(`>${title}</h2>`);
    }
  });

  const arducopter = packageFile("../shared/workloads/arducopter.csv");
  test.skipIf(!existsSync(arducopter))("finds no overload in a real flight controller's table", () => {
    const { optimum, exact, offered, workload } = json(`dstar compare "${arducopter}"`);
    expect([optimum, exact, workload.overloadedIntervals]).toEqual([offered, true, []]);
    expect(workload.loadingFactor).toBeCloseTo(0.738, 2);
  });
});

describe("check", () => {
  test.each([
    ["", 0],
    ["--min-value 88%", 0],
    ["--min-value 89", 1],
    ["--must-complete upload --must-complete report", 0],
    ["--must-complete poll --must-complete upload", 1],
    ["--policy edf", 0],
    ["--policy edf --must-complete upload", 1],
    ["--engine lua --must-complete upload", 0],
  ])("burst.csv %s exits with %i", (options, status) => {
    expect(sh(`dstar check burst.csv ${options}`).status).toBe(status);
  });

  test("names the job, what displaced it and when", () => {
    const { passed, checks } = json("dstar check burst.csv --must-complete poll");
    expect(passed).toBe(false);
    expect(checks[1].losses).toMatchObject([
      { id: "poll", outcome: "rejected", at: 3, displacedBy: "upload" },
    ]);
  });

  test("says so when it checked nothing", () => {
    expect(sh("dstar check robot.csv").stderr).toContain("nothing was checked");
  });

  test("runs a workload on a board, where the theorem does not apply", () => {
    const { checks } = json(
      "dstar check burst.csv --board espruino-esp32 --must-complete report --must-complete upload",
    );
    expect(checks.map(({ status }) => status)).toEqual(["skipped", "passed", "failed"]);
  });

  test("proves the fit of critical tasks, and fails where the board leaves no room", () => {
    write("pump.csv", "name,period,cost,critical,jitter\npump,40,8,yes,1\nlog,100,90,,1\n");
    const ideal = sh("dstar check pump.csv --until 1s");
    expect([ideal.status, ideal.stdout]).toEqual([
      0,
      expect.stringMatching(/PASS {2}Critical tasks: .*32 ms to spare.*25 of 25/),
    ]);
    expect(ideal.stdout).toMatch(/^LEFT OUT .*jitter/m);
    write(
      "slow.json",
      readFileSync(packageFile("boards/profiles/espruino-pico.json"), "utf8").replace(
        /("overhead": \{ "value": )[\d.]+/,
        "$120",
      ),
    );
    const { passed, checks, leftOut } = json("dstar check pump.csv --until 1s --board slow.json");
    expect([passed, checks.at(-1).summary, leftOut.length]).toEqual([
      false,
      expect.stringContaining("ms short"),
      1,
    ]);
  });

  test("runs an application", () => {
    write(
      "app.js",
      `var s = require("dstar").create({ maxStep: 40 });
      s.every(s.task({ name: "dear", cost: 40, deadline: 100, value: 9, run: function () {} }), 100);
      s.every(s.task({ name: "cheap", cost: 40, deadline: 100, value: 1, run: function () {} }), 50);`,
    );
    const { checks } = json("dstar check app.js --until 1s --must-complete dear --must-complete cheap");
    expect(checks.map(({ status }) => status)).toEqual(["skipped", "passed", "failed", "passed"]);
  });
});

test("generated jobs and an adversary's jobs can be read back", () => {
  expect(json("dstar generate bursts --bursts 2 --slack 0 | dstar compare -")).toMatchObject({
    offered: 300,
    optimum: 200,
  });
  const { value, optimum } = json("dstar adversary --load 1.5 --policy dover --out game.csv").policies.dover;
  expect(json("dstar compare game.csv")).toMatchObject({ optimum, policies: { dover: { value } } });
});

test("a backlog that triage refuses still gets the other policies' figures", () => {
  write("backlog.csv", `release,cost,deadline\n${"0,1,9000\n".repeat(5001)}`);
  expect(sh("dstar sim backlog.csv --policy triage")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("at most 5,000 live jobs, and this workload can have 5,001"),
  });
  expect(json("dstar compare backlog.csv").policies).toMatchObject({
    edf: { value: 5001 },
    triage: { value: null },
  });
  const { stdout, stderr } = sh("dstar sweep backlog.csv --loads 0.5 --csv --svg backlog.svg");
  expect([stdout, stderr]).toEqual([expect.stringMatching(/,100.000,\n$/), expect.stringContaining("5,000")]);
  expect(read("backlog.svg")).not.toContain("NaN");
});

test("a file's name stays text in a picture", () => {
  write("<b>&.csv", read("burst.csv"));
  sh("dstar sweep '<b>&.csv' --loads 1 --svg named.svg");
  expect(XMLValidator.validate(read("named.svg"))).toBe(true);
  expect(read("named.svg")).toContain("&#60;b&#62;&#38;.csv");
});

test.each([
  ["compare missing.csv", "missing.csv"],
  ["compare burst.csv --html burst.csv", "also an input"],
  ["check burst.csv --min-value 101", "from 0 to 100"],
  ["check burst.csv --must-complete Poll", 'names include "poll"'],
  ["bound --k 0.5", "at least 1"],
  ["bound --load lots", "--load"],
  ["adversary --c 4", "below 4"],
  ["adversary --out game.csv", "needs --policy"],
  ["generate bursts --load 2", "--load does not apply"],
  ["generate --jobs 2000000", "over the limit"],
  ["generate --load 1e-12", "too large"],
  ["sweep --loads 1,,2", "--loads"],
  ["sweep burst.csv --seed 2", "--seed is for generated streams"],
  ["sweep --until 5", "--until needs a file"],
  ["paper --runs 0", "--runs"],
])("%s is refused", (line, cause) => {
  expect(sh(`dstar ${line}`)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(cause),
  });
});
