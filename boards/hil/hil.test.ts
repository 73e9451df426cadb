import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, test, vi } from "vitest";
import { espruinoBin } from "../../sim/interpreters";
import { Bench, dstar, ESP8266, folderWith, hasSocat, STAND_IN, until } from "../fixtures/bench";
import { readScheduler } from "../modules";
import { findProfile, PROFILES, toProfileFile } from "../profiles";
import { QUIET } from "../serial/files";
import { withVirtualBoard } from "../virtual";
import { startNodemcuConsole } from "../virtual/nodemcu-console";
import { builtInSuite, modulesFor, runHil } from ".";
import { paceOf } from "./pace";
import { roomFor, roundJob, splitIntoParts } from "./parts";
import { promisedIn } from "./promises";
import { toJson, toJunit, toSummary } from "./reports";

vi.setConfig({ maxConcurrency: 8 });

const OPTIONS = { policy: "dstar", tolerance: 10 } as const;
const job = (id, release, cost, deadline) => ({
  id,
  release: release * 1000,
  cost: cost * 1000,
  deadline: deadline * 1000,
  value: cost * 1000,
});
const scenarioOf = (profile, name) => builtInSuite(profile, "dstar").filter((one) => one.name === name);
/** On a board this fast, a rescued job outlasts the drops of all its rivals. */
const FAST = {
  ...findProfile("nodemcu-esp8266"),
  speed: 10,
  overhead: 0.1,
  releaseOverhead: 0.1,
  dropOverhead: 0.1,
};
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

/** A fault that runs `change` on each task's definition `d`. */
const onEachTask = (language, change) =>
  language === "js"
    ? `var task = s.task; s.task = (d) => { ${change}; return task(d); }`
    : `local task = s.task s.task = function(d) ${change} return task(d) end`;

describe.concurrent("dstar hil --virtual", () => {
  const standIn = { ...process.env, ESPRUINO_BIN: "" };
  test.for([
    ["espruino-esp32", "triage", standIn, "stand-in"],
    ["espruino-esp32", "dstar", process.env, "on LINUX"],
    ["nodemcu-esp8266", "dstar", process.env, "Lua 5"],
    ["nodemcu-esp32", "triage", process.env, "Lua 5"],
  ] as const)("passes the suite on %s under %s", async ([board, policy, env, interpreter], { skip }) => {
    if (interpreter === "on LINUX" && !espruinoBin()) skip();
    const folder = folderWith();
    const outputs = ["--json", "--junit", "hil.xml", "--html", "hil.html"];
    const { status, stdout, stderr } = await dstar(
      ["hil", "--board", board, "--policy", policy, "--virtual", "--timeout", "60", ...outputs],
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
    expect(overloads.map(({ name }) => name)).toEqual(["domino", "bursts", "sustained", "critical"]);
    for (const { value, offered } of overloads)
      expect(value / offered).toSatisfy((share) => share > 0.1 && share < 0.9);
    expect(readXml(join(folder, "hil.xml"))).toMatchObject({ tests: "29", failures: "0" });
    expect(readFileSync(join(folder, "hil.html"), "utf8")).toContain("bursts: long");
  });

  test("fails with status 1 for a scheduler that never rescues, and keeps names as text", async () => {
    const name = `<b>&"é.csv`;
    const rows = Array.from({ length: 6 }, (_, n) => `<j${n}>,${n * 10},40,${120 + n * 40}`);
    const folder = folderWith({
      "fast.json": JSON.stringify(toProfileFile(FAST)),
      [name]: `id,release,cost,deadline\n${rows.join("\n")}\nlong,5,400,500\n`,
    });
    const scheduler = broken("lua", { before: `o.policy = "edf"` });
    const options = ["--board", "fast.json", "--virtual", "--timeout", "60", "--junit", "hil.xml"];
    const { status, stdout } = await dstar(["hil", name, ...options, "--scheduler", scheduler], folder);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`${name}: prediction: earned 240,`)]);
    expect(readXml(join(folder, "hil.xml"))).toMatchObject({ failures: "1", testsuite: { name } });
  });

  const onFile = async (rows, ...options) => {
    const folder = folderWith({ "jobs.csv": rows.join("\n") });
    return dstar(
      ["hil", "jobs.csv", "--board", "nodemcu-esp8266", "--virtual", "--timeout", "60", ...options],
      folder,
    );
  };

  test("holds a file's critical jobs, its feasible stretches and the user's requirements against the board", async () => {
    const rows = ["id,release,cost,deadline,value,critical", "motor,0,100,200,1,yes", "rich,1,150,200,500,"];
    const required = ["--must-complete", "rich", "--min-value", "50%"];
    const { status, stdout } = await onFile([...rows, "easy,400,10,600,10,"], ...required, "--json");
    const { checks, required: count } = JSON.parse(stdout).workloads[0];
    expect([status, count]).toEqual([1, 3]);
    expect(checks.slice(4)).toMatchObject([
      { name: "feasible", passed: true, message: "1 of 3 jobs had to complete, and did" },
      { name: "critical", passed: true },
      { name: "must-complete", passed: false, message: expect.stringContaining('"rich" was lost') },
      { name: "min-value", passed: false, message: expect.stringContaining("earned 11 of 511") },
      { name: "prediction", passed: true },
    ]);
  });

  test("refuses a requirement that could never fail", async () => {
    const { status, stderr } = await onFile(["release,cost,deadline", "0,1,50"], "--must-complete", "typo");
    expect([status, stderr]).toEqual([2, expect.stringContaining('no task or job called "typo"')]);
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
      "domino",
      "ends-once",
      { fault: onEachTask("lua", "local drop = d.onDrop d.onDrop = function(...) drop(...) drop(...) end") },
    ],
    ["js", "critical", "critical", { fault: onEachTask("js", "d.critical = undefined") }],
    ["lua", "critical", "critical", { fault: onEachTask("lua", "d.critical = nil") }],
    [
      "js",
      "underload",
      "released",
      {
        fault: `s.release = (t, a, c, d, v) => {
          for (var end = getTime() + 0.2; a == 15 && getTime() < end; );
          release(t, a, c, d, v);
        }`,
      },
    ],
    [
      "js",
      "underload",
      "ends-once",
      { fault: onEachTask("js", "var run = d.run; d.run = (n, a) => run(n, a) && n < 2") },
    ],
    ["js", "underload", "counters", { fault: "s.stats = () => Object.assign(stats(), { dropped: 1 })" }],
    ["lua", "underload", "feasible", { before: "o.capacity = 1" }],
  ] as const)("in %s fails %s on %s", async ([language, name, check, fault]) => {
    const board = language === "js" ? "espruino-esp32" : "nodemcu-esp8266";
    // The suite is shorter on a fast board.
    const profile = { ...findProfile(board), overhead: 0.3, releaseOverhead: 0.5, dropOverhead: 0.5 };
    const result = await withVirtualBoard(profile, { steadyClock: true }, (target) =>
      runHil(
        { ...target, patience: 60_000 },
        scenarioOf(profile, name),
        { ...OPTIONS, scheduler: broken(language, fault) },
        QUIET,
      ),
    );
    expect(result.passed).toBe(false);
    expect(failures(result).map(({ name }) => name)).toContain(check);
  });
});

test.concurrent(
  "a board that earns nothing fails in the heaviest overload, and every job is reported",
  async () => {
    const jobs = Array.from({ length: 12 }, (_, n) => job(`j${n}`, 0, 100, 180));
    const scheduler = broken("lua", { fault: "s.release = function() end" });
    const result = await withVirtualBoard(FAST, {}, (target) =>
      runHil(
        { ...target, patience: 60_000 },
        [{ name: "heavy", jobs, mustComplete: [], leftOut: ["row 3 has no cost"] }],
        { ...OPTIONS, scheduler },
        QUIET,
      ),
    );
    expect(failures(result).map(({ name }) => name)).toContain("prediction");
    const [{ jobs: reported, leftOut }] = JSON.parse(toJson(result)).workloads;
    expect([reported.length, leftOut]).toEqual([12, ["row 3 has no cost"]]);
    expect(toSummary(result)).toContain("LEFT OUT  row 3 has no cost");

    const checks = result.scenarios[0].checks.map((check) => ({ ...check, passed: true }));
    const retried = { ...result, scenarios: [{ ...result.scenarios[0], checks, passed: true, tries: 2 }] };
    expect(toSummary(retried)).toContain("pass, on try 2");
    expect(toJunit(retried)).toContain(", on try 2</system-out>");
  },
);

test.concurrent("a board that earns more than was predicted passes", async () => {
  const short = Array.from({ length: 6 }, (_, n) => job(`j${n}`, n * 10, 40, 120 + n * 40));
  const jobs = [short[0], job("long", 5, 400, 500), ...short.slice(1)];
  // The prediction is for EDF, which loses the long job.
  const scheduler = broken("lua", { before: `o.policy = "dstar"` });
  const result = await withVirtualBoard(FAST, {}, (target) =>
    runHil(
      { ...target, patience: 60_000 },
      [{ name: "better", jobs, mustComplete: [] }],
      { ...OPTIONS, policy: "edf", scheduler },
      QUIET,
    ),
  );
  const [{ run, predicted }] = result.scenarios;
  expect(run.value - predicted.value).toBeGreaterThan(run.offered / 10);
  expect(failures(result)).toEqual([]);
});

test.concurrent("the trees are uploaded for more than 16 jobs at once", async () => {
  const steps = new Set();
  const jobs = Array.from({ length: 20 }, (_, n) => job(`j${n}`, 0, 2, 500 + n));
  const result = await withVirtualBoard(findProfile("nodemcu-esp8266"), {}, (target) =>
    runHil({ ...target, patience: 60_000 }, [{ name: "crowd", jobs, mustComplete: [] }], OPTIONS, {
      ...QUIET,
      advance: (step) => void steps.add(step),
    }),
  );
  expect([failures(result), result.scenarios[0].required]).toEqual([[], 20]);
  expect([...steps].join()).toContain("_trees");
});

const SLOW_ESP8266 = {
  ...ESP8266,
  start: (folder, output) =>
    startNodemcuConsole({ ...findProfile(ESP8266.board), speed: 0.2 }, folder, output),
};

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
    Bench.use(SLOW_ESP8266, async (bench) => {
      const profile = {
        ...bench.target.profile,
        overhead: 0,
        releaseOverhead: 0,
        dropOverhead: 0,
        timerLatency: 0,
      };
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
      expect(bench.printed).toContain("dstar from LFS");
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
  const promised = suite.map(({ jobs, maxStep }) => promisedIn(jobs, paceOf({ ...profile, maxStep })));
  expect(promised.map(({ feasible }) => feasible.length)).toEqual([15, 0, 0, 0, 0]);
  expect(promised.map(({ critical }) => critical.length)).toEqual([0, 0, 0, 0, 4]);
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

test("a board gets only the modules that its run will load", () => {
  const profile = findProfile("espruino-esp32c3");
  const always = ["dstar_figures", "dstar_stats"];
  const crowd = {
    name: "crowd",
    mustComplete: [],
    jobs: [...Array(20).keys()].map((id) => job(`${id}`, 0, 1, 99)),
  };
  expect(modulesFor(builtInSuite(profile, "triage"), profile, "triage")).toEqual(["dstar_triage", ...always]);
  expect(modulesFor(scenarioOf(profile, "underload"), profile, "dstar")).toEqual(always);
  expect(modulesFor([crowd], profile, "edf")).toEqual(["dstar_edf", "dstar_trees", ...always]);
});

test("triage rescues the long job of every burst on a C3", async () => {
  const profile = findProfile("espruino-esp32c3");
  const result = await withVirtualBoard(profile, { steadyClock: true }, (target) =>
    runHil(target, scenarioOf(profile, "bursts"), { ...OPTIONS, policy: "triage" }, QUIET),
  );
  expect(failures(result)).toEqual([]);
});
