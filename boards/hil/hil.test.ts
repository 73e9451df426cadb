import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, test, vi } from "vitest";
import { espruinoBin } from "../../sim/interpreters";
import { Bench, dstar, ESP8266, folderWith, hasSocat, STAND_IN, until } from "../fixtures/bench";
import { readScheduler } from "../modules";
import { findProfile, PROFILES } from "../profiles";
import { QUIET } from "../serial/files";
import { withVirtualBoard } from "../virtual";
import { builtInSuite, runHil } from ".";
import { isFeasible } from "./checks";
import { roomFor, roundJob, splitIntoParts } from "./parts";

vi.setConfig({ maxConcurrency: 8 });

const OPTIONS = { policy: "dstar", tolerance: 10 } as const;
const job = (id, release, cost, deadline) => ({
  id,
  release: release * 1000,
  cost: cost * 1000,
  deadline: deadline * 1000,
  value: cost * 1000,
});
const scenarioOf = (board, name) =>
  builtInSuite(findProfile(board), "dstar").filter((one) => one.name === name);
const failures = ({ scenarios }) => scenarios.flatMap(({ checks }) => checks.filter(({ passed }) => !passed));
const readXml = (path) => {
  const xml = readFileSync(path, "utf8");
  expect(XMLValidator.validate(xml)).toBe(true);
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "" }).parse(xml).testsuites;
};

/** The built scheduler, with `fault` run on each scheduler `s` and `before` on its options `o`. */
function broken(language, { before = "", fault = "" }) {
  const built = Object.fromEntries(
    [...readScheduler(language)].map(([name, code]) => [`${name}.${language}`, code]),
  );
  const real = built[`dstar.${language}`];
  const code =
    language === "js"
      ? `var real = {}; (function (exports) { ${real}\n})(real);
         Modules.addCached("dstar_edf", ${JSON.stringify(String(built["dstar_edf.js"]))});
         exports.create = function (o) { ${before}; var s = real.create(o), release = s.release, stats = s.stats; ${fault}; return s; };`
      : `local real = (function() ${real}\nend)() package.preload.dstar_edf = function() ${built["dstar_edf.lua"]}\nend
         return { create = function(o) ${before} local s = real.create(o) local release = s.release ${fault} return s end }`;
  return folderWith({ ...built, [`dstar.${language}`]: code });
}

describe.concurrent("dstar hil --virtual", () => {
  const standIn = { ...process.env, ESPRUINO_BIN: "" };
  test.for([
    ["espruino-pico", standIn, "stand-in"],
    ["espruino-esp32", process.env, "on LINUX"],
    ["nodemcu-esp8266", process.env, "Lua 5"],
    ["nodemcu-esp32", process.env, "Lua 5"],
  ] as const)("passes the suite on %s", async ([board, env, interpreter], { skip }) => {
    if (interpreter === "on LINUX" && !espruinoBin()) skip();
    const folder = folderWith();
    const outputs = ["--json", "--junit", "hil.xml", "--html", "hil.html"];
    const { status, stdout, stderr } = await dstar(
      ["hil", "--board", board, "--virtual", "--timeout", "60", ...outputs],
      folder,
      env,
    );
    expect(status, stdout + stderr).toBe(0);
    const report = JSON.parse(stdout);
    expect(report).toMatchObject({
      version: 1,
      passed: true,
      virtual: true,
      interpreter: expect.stringContaining(interpreter),
    });
    const [underload, ...overloads] = report.workloads;
    expect(underload.value).toBe(underload.offered);
    expect(overloads.map(({ name }) => name)).toEqual(["domino", "bursts", "sustained"]);
    for (const { value, offered } of overloads)
      expect(value / offered).toSatisfy((share) => share > 0.1 && share < 0.9);
    expect(readXml(join(folder, "hil.xml"))).toMatchObject({ tests: "19", failures: "0" });
    expect(readFileSync(join(folder, "hil.html"), "utf8")).toContain("bursts: long");
  });

  test("fails with status 1 for a scheduler that never rescues, and keeps names as text", async () => {
    const name = `<b>&"é.csv`;
    const rows = Array.from({ length: 6 }, (_, n) => `<j${n}>,${n * 10},40,${120 + n * 40}`);
    const folder = folderWith({ [name]: `id,release,cost,deadline\n${rows.join("\n")}\nlong,5,400,500\n` });
    const scheduler = broken("lua", { before: `o.policy = "edf"` });
    const options = ["--board", "nodemcu-esp8266", "--virtual", "--timeout", "60", "--junit", "hil.xml"];
    const { status, stdout } = await dstar(["hil", name, ...options, "--scheduler", scheduler], folder);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`${name}: prediction: earned 240,`)]);
    expect(readXml(join(folder, "hil.xml"))).toMatchObject({ failures: "1", testsuite: { name } });
  });

  test("reports a board's failure in the JUnit file too", async () => {
    const folder = folderWith();
    const { status } = await dstar(
      ["hil", "--board", "espruino-pico", "--port", "none", "--junit", "hil.xml"],
      folder,
    );
    expect([status, readXml(join(folder, "hil.xml")).errors]).toEqual([1, "1"]);
  });
});

describe.concurrent("a broken scheduler", () => {
  test.for([
    ["js", "bursts", "must-complete", { before: `o.policy = "edf"` }],
    ["lua", "bursts", "must-complete", { before: `o.policy = "edf"` }],
    ["js", "domino", "on-time", { fault: "s.release = (t, a, c, d, v) => release(t, a, c, 3 * d, v)" }],
    [
      "lua",
      "domino",
      "on-time",
      { fault: "s.release = function(t, a, c, d, v) release(t, a, c, 3 * d, v) end" },
    ],
    [
      "js",
      "underload",
      "ends-once",
      { fault: "s.release = (t, a, c, d, v) => a == 15 || release(t, a, c, d, v)" },
    ],
    [
      "lua",
      "underload",
      "ends-once",
      { before: "local t = o.trace o.trace = function(...) t(...) t(...) end" },
    ],
    [
      "js",
      "underload",
      "ends-once",
      {
        fault:
          "var task = s.task; s.task = (d) => { var run = d.run; d.run = (n, a) => run(n, a) && n < 2; return task(d); }",
      },
    ],
    ["js", "underload", "counters", { fault: "s.stats = () => Object.assign(stats(), { dropped: 1 })" }],
    ["lua", "underload", "feasible", { before: "o.capacity = 1" }],
  ] as const)("in %s fails %s on %s", async ([language, name, check, fault]) => {
    const board = language === "js" ? "espruino-esp32" : "nodemcu-esp8266";
    const result = await withVirtualBoard(findProfile(board), { steadyClock: true }, (target) =>
      runHil(
        { ...target, patience: 60_000 },
        scenarioOf(board, name),
        { ...OPTIONS, scheduler: broken(language, fault) },
        QUIET,
      ),
    );
    expect(result.passed).toBe(false);
    expect(failures(result).map(({ name }) => name)).toContain(check);
  });
});

describe.skipIf(!hasSocat).concurrent("in mid-run", () => {
  const long = [{ name: "long", jobs: [job("a", 0, 30_000, 60_000)], mustComplete: [] }];
  test.for([
    ["a reset of NodeMCU", ESP8266, (bench) => bench.device.reset(), "restarted in mid-run"],
    [
      "a silent reset of Espruino",
      STAND_IN,
      (bench) => bench.device.write("\x10reset()\n"),
      "restarted in mid-run",
    ],
    ["a pulled cable", ESP8266, (bench) => bench.unplug(), "was unplugged"],
  ] as const)("%s is recognised", ([, kind, mishap, message]) =>
    Bench.use(kind, async (bench) => {
      bench.fromBoard = (text) => text.replace("espruino.com", "");
      const outcome = runHil(bench.target, long, OPTIONS, QUIET).catch((error) => error.message);
      await until(
        () => bench.printed.includes("~\r\n"),
        () => "no heartbeat",
      );
      mishap(bench);
      expect(await outcome).toContain(`${bench.path} ${message}`);
    }),
  );

  test("a board that is slower than its profile is tried three times, and fails", () =>
    Bench.use(ESP8266, async (bench) => {
      const profile = { ...bench.target.profile, overhead: 0, timerLatency: 0 };
      const tight = [{ name: "tight", jobs: [job("a", 0, 400, 430)], mustComplete: [] }];
      const result = await runHil({ ...bench.target, profile }, tight, OPTIONS, QUIET);
      expect(result.scenarios[0]).toMatchObject({ passed: false, tries: 3, disturbed: true });
    }));

  test("with lfs, the scheduler under test is the one in the board's LFS", () =>
    Bench.use(ESP8266, async (bench) => {
      const easy = [{ name: "easy", jobs: [job("a", 0, 20, 500)], mustComplete: ["a"] }];
      const run = () => runHil(bench.target, easy, { ...OPTIONS, lfs: true }, QUIET);
      await expect(run()).rejects.toThrow(/LFS .* has no dstar\./);
      for (const [name, code] of readScheduler("lua")) {
        writeFileSync(join(bench.folder, `lfs+${name}`), `print("${name} from LFS") ${code}`);
      }
      expect(failures(await run())).toEqual([]);
      expect(bench.printed).toContain("dstar_trace from LFS");
    }));

  test("a workload too long for the board's memory runs in parts", () =>
    Bench.use(ESP8266, async (bench) => {
      const jobs = Array.from({ length: 70 }, (_, n) => job(`j${n}`, n * 40, 2, n * 40 + 40));
      const result = await runHil(
        bench.target,
        [{ name: "many", jobs, mustComplete: [] }],
        { ...OPTIONS, policy: "dover" },
        QUIET,
      );
      expect(failures(result)).toEqual([]);
      expect(result.scenarios[0].run.endings.map(({ job, at }) => Math.floor(at / 40_000) + job.id)).toEqual(
        jobs.map(({ id }, n) => n + id),
      );
    }));
});

test.each(PROFILES)("the suite fits $name, and only its underload is feasible", (profile) => {
  const suite = builtInSuite(profile, "dstar");
  expect(suite.map(({ jobs }) => isFeasible(jobs, profile))).toEqual([true, false, false, false]);
  for (const { jobs } of suite) expect(splitIntoParts(jobs, roomFor(profile))).toEqual([jobs]);
});

test("a workload is cut only where no job is alive", () => {
  const jobs = [
    job("a", 0, 1, 10),
    job("b", 5, 1, 8),
    job("c", 10, 1, 20),
    job("d", 19, 1, 21),
    job("e", 9000, 1, 9010),
  ];
  const ids = (room) => splitIntoParts(jobs, room).map((part) => part.map(({ id }) => id).join(""));
  expect([ids(3), ids(9)]).toEqual([
    ["ab", "cd", "e"],
    ["abcd", "e"],
  ]);
  expect(() => ids(1)).toThrow("2 jobs overlap without a pause, and this board has room to record 1");
  expect(() => splitIntoParts([job("x", 0, 1, 700_000)], 9)).toThrow("over 10 minutes");
});

test("rounding never makes a job easier", () => {
  expect(roundJob(job("a", 0.05, 1.21, 3.34), 100)).toEqual({
    id: "a",
    release: 50,
    cost: 1300,
    deadline: 3250,
    value: 1300,
  });
});
