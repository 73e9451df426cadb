import { describe, expect, it } from "vitest";
import { runContest } from "./contest";
import { PLATFORMS, releasesOf, twins } from "./fixtures/twins";

const every = (name, fields, steps, period) =>
  `s.every(s.task({ name: "${name}", ${fields}, run: function (step) { return step < ${steps - 1}; } }), ${period});`;

describe.each(PLATFORMS)("plain timers on %s", (platform) => {
  const { base, run, write } = twins(platform);
  const contest = (lines, options = {}) => runContest(write(lines), { ...base, ...options });

  it("are good enough for a light load", async () => {
    const result = await contest([
      every("a", "cost: 2, deadline: 50", 1, 50),
      every("b", "cost: 20, deadline: 200", 2, 200),
    ]);
    expect(result).toMatchObject({
      best: "timers",
      timersSuffice: true,
      verdict: expect.stringContaining("good enough"),
    });
    expect(result.entrants.map(({ run }) => run.value)).toEqual(Array(5).fill(280_000));
  });

  it("value a task with no cost as the policies do", async () => {
    const { entrants, best } = await contest([`s.every(s.task({ run: function () {} }), 100);`]);
    const { ran } = entrants[0].run.facts.conduct.task.longest!;
    expect([best, ...entrants.map(({ run }) => run.value)]).toEqual(["timers", ...Array(5).fill(20 * ran)]);
  });

  it("win where only the scheduler's overhead does not fit", async () => {
    const board = { ...base.board, speed: 0.05, overhead: 13 };
    const { entrants, best } = await contest([every("frame", "cost: 30, deadline: 50", 3, 50)], { board });
    expect([best, ...entrants.map(({ tally }) => tally.total.completed)]).toEqual(["timers", 40, 0, 0, 0, 0]);
  });

  it("lose in overload, where they drop nothing and finish late", async () => {
    const hogs = ["x", "y", "z"].map((name) => every(name, "cost: 50, deadline: 100, value: 1", 5, 100));
    const result = await contest([every("control", "cost: 30, deadline: 80, value: 100", 3, 100), ...hogs]);
    expect(result).toMatchObject({
      best: expect.stringMatching(/dstar|dover|triage/),
      timersSuffice: false,
      verdict: expect.stringContaining('gains most on "control"'),
    });
    const [timers, ours] = result.entrants;
    expect(timers.run.offered).toBe(ours.run.offered);
    expect(timers.tally.total.drops.get("late")).toBeGreaterThan(0);
    expect(timers.tally.total.drops.has("rejected")).toBe(false);
  });

  it("serve pins, report errors, and give up a job that never ends", async () => {
    const result = await run(
      [
        `s.watch(s.task({ name: "edge", cost: 1, deadline: 50, run: function (step, word) { print(word); } }), 5, "falling", "down");`,
        `s.release(s.task({ name: "broken", cost: 1, deadline: 50, run: function () { nothing(); } }));`,
        every("endless", "cost: 1, deadline: 50", 1e9, 1500),
      ],
      { policy: "timers", script: { pins: [{ pin: 5, at: 500, every: 100, count: 2 }] } },
    );
    expect(releasesOf(result, "edge", "completed")).toEqual([550, 650]);
    expect(result.output.slice(1)).toEqual(["down", "down"]);
    expect([result.stats.broken.error, result.stats.endless.overrun]).toEqual([1, 2]);
  });
});
