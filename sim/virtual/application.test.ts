import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { InputError } from "../errors";
import { packageFile } from "../paths";
import { type ApplicationOptions, bootApplication, runApplication } from "./application";
import { LIMITS } from "./limits";

const folder = mkdtempSync(join(tmpdir(), "dstar-app-"));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const boardFor = (platform) => ({
  name: platform,
  platform,
  speed: 4,
  overhead: 0.5,
  maxStep: 10,
  timerLatency: 0,
});
const jobsOf = (run, task) => run.endings.filter(({ job }) => job.task === task);
const stepsOf = (run, id) =>
  run.slices.filter(({ job }) => job.id === id).map(({ from, to }) => (to - from) / 1000);

async function refusal(run: Promise<unknown>): Promise<string> {
  const error = await run.catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  return (error as Error).message;
}

describe.each(["espruino", "nodemcu-esp8266", "nodemcu-esp32"])("an application on %s", (platform) => {
  const js = platform === "espruino";
  const extension = js ? "js" : "lua";
  const base = { board: boardFor(platform), until: 2_000_000 };
  const fixture = (options: Partial<ApplicationOptions> = {}) =>
    runApplication(packageFile("sim", "virtual", "fixtures", `app.${extension}`), { ...base, ...options });

  /** Runs one of two bodies, from line 2, with a scheduler `s` made from `create`. */
  function run(jsBody: string, luaBody: string, options: Partial<ApplicationOptions> = {}, create = "") {
    const code = js
      ? `var s = require("dstar").create({${create.replaceAll(" =", ":")}});\n${jsBody}`
      : `local s = require("dstar").create({${create}})\n${luaBody}`;
    return runApplication(save(`app.${extension}`, code), { ...base, ...options });
  }

  it("releases on time until the end, and each job takes its declared cost", async () => {
    const result = await fixture();
    const control = jobsOf(result, "control");
    expect(control.map(({ job }) => job.release)).toEqual(Array.from({ length: 50 }, (_, n) => n * 40_000));
    expect(control[1].job).toMatchObject({ id: "control#1", cost: 4000, deadline: 80_000, value: 100_000 });
    expect(stepsOf(result, "log#1")).toEqual([4, 4, 4, 4, 4]);
    expect(result).toMatchObject({
      label: "dstar",
      value: 5_010_000,
      offered: 5_010_000,
      files: { log: "xx" },
    });
    expect(result.stats.log).toMatchObject({ completed: 2, longestJob: expect.closeTo(20, 0) });
  });

  it("follows a script of pins, readings, steps and files", async () => {
    const pins = [
      { pin: 4, at: 110, every: 500, count: 3 },
      { pin: 4, at: 1910, level: 1 as const },
      { pin: 0, at: 300, analog: 0.9 },
    ];
    const result = await fixture({ script: { pins, steps: { control: [1, 3] }, files: { log: "é" } } });
    expect(jobsOf(result, "alarm").map(({ job }) => Math.floor(job.release / 10_000))).toEqual([
      11, 61, 111, 191,
    ]);
    expect(result.output).toEqual(Array(4).fill("alarm"));
    expect(result.pins).toEqual([{ at: expect.closeTo(325_000, -4.1), pin: js ? "D2" : "2", level: 1 }]);
    expect([0, 1, 2].flatMap((n) => stepsOf(result, `control#${n}`))).toEqual([1, 3, 1]);
    expect(result.files.log).toBe("éxx");
  });

  it("loses at most one of the valuable task's jobs to a storm of pin edges", async () => {
    // On this board, a release takes no longer than the overhead that the application declares.
    const board = { ...base.board, speed: 16 };
    const { stats } = await fixture({
      board,
      script: { pins: [{ pin: 4, at: 100, every: 1, count: 1000 }] },
    });
    expect(stats.control.released).toBe(50);
    expect(stats.control.completed).toBeGreaterThanOrEqual(49);
    expect(stats.alarm.completed).toBeGreaterThan(50);
  });

  it("scales costs and steps", async () => {
    const result = await fixture({ scale: 2 });
    expect(stepsOf(result, "log#1")).toEqual([8, 8, 8, 8, 8]);
    expect(result.stats.log).toMatchObject({ completed: 2, longSteps: 0 });
  });

  it("learns how many steps a task takes", async () => {
    const result = await run(
      `s.every(s.task({ cost: 30, deadline: 500, run: (step) => step < 5 }), 1000);`,
      `s.every(s.task{ cost = 30, deadline = 500, run = function(step) return step < 5 end }, 1000)`,
    );
    expect(stepsOf(result, "task#0").slice(0, 3)).toEqual([10, 10, 9.7]);
    expect(stepsOf(result, "task#1")).toEqual(Array(6).fill(5));
  });

  it("counts the time that a step spends waiting on the clock", async () => {
    const clock = platform === "nodemcu-esp32" ? "node.uptime()" : "tmr.now()";
    const result = await run(
      `s.release(s.task({ cost: 5, deadline: 500, run() { var end = getTime() + 0.02; while (getTime() < end); } }));`,
      `s.release(s.task{ cost = 5, deadline = 500, run = function()
        local stop = ${clock} + 20000 while ${clock} < stop do end end })`,
    );
    expect(stepsOf(result, "task#0")[0]).toBeCloseTo(20, 0);
  });

  it("runs under another policy, and says who displaced whom", async () => {
    const under = (policy) =>
      run(
        `var t = s.task({ cost: 100, deadline: 140, run: (step) => step < 9 });
         s.release(t, 0, 100, 130, 1); s.release(t, 0, 100, 140, 50);`,
        `local t = s.task{ cost = 100, deadline = 140, run = function(step) return step < 9 end }
         s.release(t, 0, 100, 130, 1) s.release(t, 0, 100, 140, 50)`,
        { policy },
        `policy = "edf"`,
      );
    expect(await under(undefined)).toMatchObject({ label: "edf", value: 1000 });
    const dstar = await under("dstar");
    expect(dstar).toMatchObject({ label: "dstar", value: 50_000 });
    expect(dstar.endings[0]).toMatchObject({
      outcome: expect.stringMatching(/rejected|overthrown/),
      by: { id: "task#1" },
      stake: expect.toBeOneOf([1000, 50_000]),
    });
  });

  it("keeps its own trace, as a ring or a listener", async () => {
    const ring = await run(
      `s.release(s.task({ cost: 1, deadline: 50, run() {} })); setTimeout(() => print(s.trace((e) => print(e))), 99);`,
      `s.release(s.task{ cost = 1, deadline = 50, run = function() end })
       tmr.create():alarm(99, 0, function() print(s.trace(function(e) print(e) end)) end)`,
      {},
      "trace = 3",
    );
    expect(ring.output).toEqual(["start", "end", "completed", "1"]);
    const live = await run(
      `s.release(s.task({ cost: 1, deadline: 50, run() {} }));`,
      `s.release(s.task{ cost = 1, deadline = 50, run = function() end })`,
      {},
      "trace = print",
    );
    expect(live.output.map((line) => line.split(/\s/)[0])).toEqual(["released", "start", "end", "completed"]);
    expect(live.endings).toHaveLength(1);
  });

  it("drops a job that throws, and passes any text through", async () => {
    const result = await run(
      `s.release(s.task({ name: 'é "%d\\n', cost: 1, deadline: 50, run() { throw "boom"; } }));`,
      `s.release(s.task{ name = 'é "%d\\n', cost = 1, deadline = 50, run = function() error("boom") end })`,
    );
    expect(result.endings).toMatchObject([{ outcome: "error", job: { task: 'é "%d\n' } }]);
    expect(result.output[0]).toMatch(/é "%d\n.*boom/);
  });

  it("loads modules from beside it, and stand-ins from a setup file", async () => {
    save(
      `helper.${extension}`,
      js ? "exports.twice = (n) => 2 * n;" : "return { twice = function(n) return 2 * n end }",
    );
    save(
      `mock.${extension}`,
      js ? "NRF = { level: () => 21 };" : "wifi = { level = function() return 21 end }",
    );
    const script = save("script.json", JSON.stringify({ setup: `mock.${extension}` }));
    const { output } = await run(
      `print(require("helper").twice(NRF.level()));`,
      `print(require("helper").twice(wifi.level()))`,
      { script },
    );
    expect(output).toEqual(["42"]);
  });

  it("names an API that has no stand-in, even where the error is caught", async () => {
    const message = await refusal(
      run(
        `s.release(s.task({ cost: 1, deadline: 50, run() { Bangle.buzz(); } }));`,
        `s.release(s.task{ cost = 1, deadline = 50, run = function() coap.Client() end })`,
      ),
    );
    expect(message).toMatch(/app\.\w+, line 2: at [\d.]+ ms, .*no stand-in for (Bangle|coap)/);
    expect(await refusal(run(`require("dht22");`, `require("dht22")`))).toContain('require("dht22")');
  });

  it("reports an uncaught error with its line and time", async () => {
    const late = run(
      `setTimeout(() => nothing.here, 100);`,
      `tmr.create():alarm(100, 0, function() nothing.here() end)`,
    );
    expect(await refusal(late)).toMatch(
      js ? /line 2: at 100[.\d]* ms, .*nothing/ : /at 100[.\d]* ms, .*restarted.*lua:2:.*nothing/,
    );
    const bad = run(`s.task({ cost: -1, run() {} });`, `s.task{ cost = -1, run = print }`);
    expect(await refusal(bad)).toContain("cost must be");
  });

  it("stops an endless loop, whatever catches errors", async () => {
    const endless = run(
      `s.release(s.task({ cost: 1, deadline: 50, run() { for (;;) try { for (;;); } catch (e) {} } }));`,
      `s.release(s.task{ cost = 1, deadline = 50, run = require("dstar_steps")(function()
         while true do pcall(function() while true do end end) end end) })`,
      { board: { ...base.board, speed: 0.2 }, until: 6_000_000 },
    );
    if (js) expect(await refusal(endless)).toContain("endless loop");
    else expect((await endless).facts.incidents!.watchdog!.detail).toContain("line 3");
  });

  it("stops a loop that prints, and a job that never ends", async () => {
    expect(await refusal(run(`for (;;) print(1);`, `while true do print(1) end`))).toMatch(
      /line 2: .*endless loop/,
    );
    const job = run(
      `s.release(s.task({ cost: 1, deadline: 86400000, run: () => true }));`,
      `s.release(s.task{ cost = 1, deadline = 86400000, run = function() return true end })`,
    );
    expect(await refusal(job)).toContain('"task#0" does not end');
  });

  it("stops at the limit on jobs", async () => {
    const { jobs } = LIMITS;
    onTestFinished(() => void (LIMITS.jobs = jobs));
    LIMITS.jobs = 100;
    expect(await refusal(fixture({ until: 1e12 }))).toContain("limit of 100 jobs");
  });

  it("refuses a script that names what is not there", async () => {
    expect(await refusal(fixture({ script: { steps: { contrl: 1 } } }))).toMatch(
      /"contrl", but the tasks are "control"/,
    );
    expect(await refusal(fixture({ script: { pins: [{ pin: "Q7" }] } }))).toContain("Q7");
    expect(await refusal(fixture({ script: { pins: [{ pin: 4, every: 0.01 }] }, until: 1e9 }))).toContain(
      "pulses",
    );
  });

  it("compiles TypeScript", async () => {
    const code = `import { create } from "dstar";
      const s = create();
      s.every(s.task({ name: "typed", cost: 1, deadline: 100, run: (): boolean => false }), 500);`;
    expect((await runApplication(save("typed.ts", code), base)).stats.typed.completed).toBe(4);
  });
});

describe("runApplication", () => {
  const until = 1_000_000;

  it("refuses what cannot run", async () => {
    const empty = save("empty.js", "var x;");
    expect(await refusal(runApplication(empty, { until, policy: "edf" }))).toContain("no scheduler");
    expect(await refusal(runApplication(empty, { until, board: boardFor("nodemcu-esp32") }))).toContain(
      "runs Lua",
    );
    expect(await refusal(runApplication(empty, { until, policy: "best-effort" }))).toContain("ideal machine");
    expect(await refusal(runApplication(save("blank.js", " \n"), { until }))).toContain("no code");
    expect(await refusal(runApplication(empty, { until: NaN }))).toContain("NaN");
    expect(await refusal(runApplication(join(folder, "absent.lua"), { until }))).toContain("no such file");
    expect(await refusal(runApplication(save("new.js", "\nvar [a] = [1];"), { until }))).toMatch(
      /new\.js.*2/,
    );
  });

  it("says so when the application clears the scheduler's timer unseen", async () => {
    const code = `var clear = clearTimeout, s = require("dstar").create();
      s.release(s.task({ cost: 1, deadline: 9, run() {} })); clear();`;
    expect(await refusal(runApplication(save("clear.js", code), { until }))).toContain("clearTimeout()");
  });

  it("gives Espruino's library in virtual time", async () => {
    const code = `require("dstar").create();
      var store = require("Storage");
      store.writeJSON("settings", { rate: 5 });
      var log = store.open("log", "w");
      log.write("a\\nb");
      log = store.open("log", "r");
      print(store.readJSON("settings").rate, JSON.stringify([log.readLine(), log.readLine(), log.readLine()]));
      new Promise((resolve) => setTimeout(resolve, 500, "late")).then((word) => print(word, Math.floor(Date.now() / 100)));
      process.on("uncaughtException", (error) => print("caught", error));
      E.on("init", () => { throw "init"; });
      function onInit() { digitalPulse(LED1, 1, 20); }`;
    const { output, pins } = await runApplication(save("library.js", code), { until });
    expect(output).toEqual(['5 ["a\\n","b",null]', "caught init", "late 5"]);
    expect(pins).toEqual([
      { at: expect.any(Number), pin: "LED1", level: 1 },
      { at: pins[0].at + 20_000, pin: "LED1", level: 0 },
    ]);
  });

  it("gives the same run every time", async () => {
    const options = { until, board: { ...boardFor("nodemcu-esp8266"), timerLatency: 3 } };
    const again = (seed) =>
      runApplication(packageFile("sim/virtual/fixtures/app.lua"), { ...options, script: { seed } });
    expect(await again(1)).toEqual(await again(1));
    expect(await again(1)).not.toEqual(await again(2));
  });
});

it("bootApplication lets a test drive the board", async () => {
  const app = await bootApplication(packageFile("sim/virtual/fixtures/app.js"));
  app.run(100);
  app.board.pulse("D4");
  app.run(100);
  expect([app.stats("alarm").completed, app.stats().dropped, app.output]).toEqual([1, 0, ["alarm"]]);
  const time = app.board.now();
  expect([app.scheduler.stats().dropped, app.board.now()]).toEqual([0, time]);
  expect(() => app.stats("alram")).toThrow('no task called "alram"');
});
