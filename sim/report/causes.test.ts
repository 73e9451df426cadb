/** Each cure is written into the application as it is worded, and must work. */
import { describe, expect, it } from "vitest";
import { jobList } from "../job-list";
import { runOnBoard } from "../virtual";
import { twins } from "../virtual/fixtures/twins";
import { addCures, causesOf } from ".";

const figureIn = (text, pattern) => Number(pattern.exec(text)![1]);
const task = (name, fields, steps = 1) =>
  `s.task({ name: "${name}", ${fields}, run: function (step) { return step < ${steps - 1}; } })`;

describe.each(["espruino", "nodemcu-esp8266"] as const)("on %s", (platform) => {
  const { base, run } = twins(platform);
  async function explain(lines, options = {}, create = "") {
    const result = await run(lines, options, create);
    const causes = causesOf(result);
    await addCures(causes, result, (change) => run(lines, { ...options, change }, create));
    return causes;
  }

  it("steps whose overhead does not fit", async () => {
    const board = { ...base.board, speed: undefined, overhead: 10, releaseOverhead: 9, timerLatency: 0 };
    const frames = (steps, deadline, period = deadline) => [
      `s.every(${task("frame", `cost: 30, deadline: ${deadline}`, steps)}, ${period});`,
    ];
    const [{ kind, cause, cure }] = await explain(frames(3, 50), { board });
    expect([kind, cause]).toEqual(["unfit", expect.stringContaining("69 ms of its 50 ms deadline")]);
    const cured = frames(3, figureIn(cure, /deadline of (\d+)/), figureIn(cure, /period of (\d+)/));
    expect(await explain(cured, { board })).toEqual([]);
  });

  it("another task's long step", async () => {
    const lines = [
      `s.every(${task("heater", "cost: 3, deadline: 50")}, 50);`,
      `s.every(${task("upload", "cost: 10, deadline: 950")}, 1000);`,
    ];
    expect(await explain(lines, { script: { steps: { upload: 700 } } })).toMatchObject([
      {
        task: "heater",
        kind: "blocked",
        lost: 26,
        cause: expect.stringMatching(/^"upload" ran a 700 ms step with maxStep at 10 ms/),
        cure: undefined,
      },
    ]);
  });

  const stall = (ms) =>
    platform === "espruino"
      ? `var end = getTime() + ${ms / 1000}; while (getTime() < end);`
      : `tmr.delay(${1000 * ms});`;

  it("a slow callback outside the scheduler", async () => {
    const lines = [
      `s.every(${task("heater", "cost: 3, deadline: 50")}, 50);`,
      `setTimeout(function () { ${stall(300)} }, 520);`,
    ];
    expect(await explain(lines)).toMatchObject([{ kind: "stalled", lost: 5 }]);
  });

  it("a start that goes on after the first release", async () => {
    const start = `s.every(${task("a", "cost: 1, deadline: 100")}, 500);`;
    expect(await explain([start, stall(150)])).toMatchObject([
      {
        kind: "stalled",
        lost: 1,
        cause: expect.stringContaining("the application's start held the event loop"),
      },
    ]);
    expect(await explain([stall(150), start])).toEqual([]);
  });

  it("a cost that masks edges which would fit", async () => {
    const gauge = (cost) => [`s.watch(${task("gauge", `cost: ${cost}, deadline: 50`)}, 5);`];
    const script = { steps: { gauge: 2 }, pins: [{ pin: 5, at: 100, every: 20, count: 12 }] };
    const [{ kind, cure }] = await explain(gauge(30), { script }, "maxStep: 30");
    expect(kind).toBe("storm");
    expect(await explain(gauge(figureIn(cure, /cost of (\d+)/)), { script }, "maxStep: 30")).toEqual([]);
  });

  it("a cost that is too low", async () => {
    const lines = (cost, deadline) => [
      `s.every(${task("log", `cost: ${cost}, deadline: ${deadline}`, 6)}, 500);`,
    ];
    const script = { steps: { log: 9 } };
    const [{ kind, cure }] = await explain(lines(10, 55), { script });
    expect(kind).toBe("overrun");
    const cured = lines(figureIn(cure, /cost of (\d+)/), figureIn(cure, /deadline of (\d+)/));
    expect(await explain(cured, { script })).toEqual([]);
  });

  it("a sleep that outlasts the deadline", async () => {
    const body =
      platform === "espruino"
        ? "if (step < 1) return s.sleep(750);"
        : "if step < 1 then return s.sleep(750) end";
    const lines = (deadline) => [
      `s.every(s.task({ cost: 4, steps: 2, deadline: ${deadline}, run: function (step) { ${body} } }), 1000);`,
    ];
    const [{ cause, cure }] = await explain(lines(700));
    expect(cause).toContain("sleeps for 750 ms");
    expect(await explain(lines(figureIn(cure, /deadline of (\d+)/)))).toEqual([]);
  });

  it("more work than the board has time for", async () => {
    const lines = (period, deadline = period) => [
      `s.every(${task("control", "cost: 24, deadline: 60, value: 1000", 3)}, 60);`,
      `s.every(${task("log", `cost: 50, deadline: ${deadline}, value: 1`, 5)}, ${period});`,
    ];
    const { kind, cause, cure } = (await explain(lines(80))).find(({ task }) => task === "log")!;
    expect([kind, cause]).toEqual([
      "overload",
      expect.stringMatching(/the load was 1\.\d\d with overhead, and 0\.[45]\d without/),
    ]);
    expect(
      await explain(lines(figureIn(cure, /period of (\d+)/), figureIn(cure, /deadline of (\d+)/))),
    ).toEqual([]);
  });

  it("a change that the run does not bear out is no cure", async () => {
    const lines = [`s.every(${task("frame", "cost: 60, deadline: 50", 6)}, 100);`];
    const result = await run(lines);
    const causes = causesOf(result);
    await addCures(causes, result, async () => result);
    expect(causes).toMatchObject([{ kind: "unfit", cure: undefined }]);
    expect((await explain(lines))[0].cure).toMatch(/^Give "frame" a deadline of \d+ ms\.$/);
  });

  it("a long run's start weeds out changes, and only the whole run proves one", async () => {
    const lines = [`s.every(${task("frame", "cost: 60, deadline: 50", 6)}, 500);`];
    const result = await run(lines, { until: 60e6 });
    const [causes, ends] = [causesOf(result), []];
    // The first change is withheld, so it fails.
    await addCures(causes, result, (change, until = 60e6) =>
      run(lines, { until, change: ends.push(until) > 1 ? change : undefined }),
    );
    expect([ends.map((end) => end < 15e6), causes[0].cure]).toEqual([
      [true, true, false],
      expect.any(String),
    ]);
  });

  it("a full pool, an error and a cancel", async () => {
    const lines = [
      `s.release(s.task({ name: "broken", cost: 1, deadline: 90, run: function () { nothing(); } }));`,
      `s.cancel(s.release(${task("unwanted", "cost: 1, deadline: 90")}));`,
      `s.release(${task("dear", "cost: 2, deadline: 90")}); s.release(${task("cheap", "cost: 1, deadline: 90, value: 0.5")});`,
    ];
    const causes = await explain(lines, {}, "capacity: 2");
    expect(causes[0].cause).toMatch(/^Its run threw ".*nothing/);
    expect(causes.map(({ task, kind }) => `${task} ${kind}`)).toEqual([
      "broken error",
      "unwanted cancelled",
      "cheap full",
    ]);
  });
});

it("a workload on a board gets causes too", async () => {
  const board = { name: "slow", platform: "espruino", overhead: 13, maxStep: 10, timerLatency: 1 } as const;
  const jobs = jobList([
    { id: "a", task: "constructor", release: 0, cost: 30_000, deadline: 50_000, value: 1000 },
  ]);
  expect(causesOf(await runOnBoard(jobs, board, { policy: "dstar" }))).toMatchObject([
    { task: "constructor", kind: "unfit" },
  ]);
});
