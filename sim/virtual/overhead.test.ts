/** The scheduler's own time, as the meter charges it and as the probe leaves it alone. */
import { describe, expect, it } from "vitest";
import { scratch } from "../workload/fixtures/scratch";
import { runApplication } from "./application";
import { twins } from "./fixtures/twins";

const { save } = scratch();
const task = (name, fields, body = "") =>
  `var ${name} = s.task({ name: "${name}", ${fields}, run: function (step) { ${body} } });`;
const ROUNDS = [1, 2, 3, 4, 5, 6];
const TWO_STEPS = task("job", "cost: 20, deadline: 500", "return step < 1;");

describe.each(["espruino", "nodemcu-esp8266"] as const)("the scheduler's time on %s", (platform) => {
  const { base, run, translate } = twins(platform);
  const isJs = platform === "espruino";
  const board = { ...base.board, speed: 1, overhead: 2, releaseOverhead: 5, dropOverhead: 3 };
  const gapOf = ({ slices: [first, second] }) => second.from - first.to;

  it("follows the board's speed, and not what is declared", async () => {
    const lines = [TWO_STEPS, "s.release(job);"];
    const gap = gapOf(await run(lines, { board }));
    expect(gap).toBeGreaterThan(200);
    expect(gapOf(await run(lines, { board: { ...board, speed: 0.5 } })) / gap).toBeCloseTo(2, 0);
    expect(gapOf(await run(lines, { board, slowdown: 2 })) / gap).toBeCloseTo(2, 0);
    expect(gapOf(await run(lines, { board }, "overhead: 9")) / gap).toBeCloseTo(1, 1);
  });

  it.each([
    ["the short cut", "", "s.release(a);"],
    ["the general path", "s.release(b);", "s.release(a); s.release(b);"],
    ["many steps", "return step < 9;", "s.release(a);"],
  ])("is the same with the probe as without it, on %s", async (_, body, start) => {
    const clock = isJs ? "Math.round(getTime() * 1000000)" : "tmr.now()";
    async function timeWith(library: string) {
      const lines = [
        `var s = ${library}.create({ maxStep: 10, overhead: 2, releaseOverhead: 2, dropOverhead: 2 });`,
        task("b", "cost: 5, deadline: 400", `print(${clock});`),
        task("a", "cost: 100, deadline: 300", `print(${clock}); ${body}`),
        ...ROUNDS.map((round) => `setTimeout(function () { print(${clock}); ${start} }, ${round * 1000});`),
      ];
      const file = save(translate(lines), isJs ? "app.js" : "app.lua");
      const { output } = await runApplication(file, { board, until: 7_000_000, metered: true });
      // A step that breaks a record is looked at more closely, so the quickest round counts.
      const rounds = ROUNDS.map((round) =>
        output.map(Number).filter((time) => Math.floor(time / 1e6) === round),
      );
      return Math.min(...rounds.map((times) => times.at(-1)! - times[0]));
    }
    const bare = await timeWith(isJs ? 'require("./dstar")' : 'dofile("dstar.lua")');
    expect((await timeWith('require("dstar")')) / bare).toBeCloseTo(1, 2);
  });

  it("does not make an honest job of many steps overrun", async () => {
    const lines = [
      task("long", "cost: 100, steps: 50, deadline: 900", "return step < 49;"),
      "s.every(long, 1000);",
    ];
    const { stats, facts } = await run(lines, { board });
    expect(facts.conduct.long.longest).toMatchObject({ ran: 100_000, steps: 50 });
    expect(stats.long.longestJob).toBeLessThan(101.5);
  });

  it("is not billed to a step that releases, nor hidden in its cost", async () => {
    const parent = task("parent", "cost: 8, deadline: 100", "s.release(job); s.release(job);");
    const { facts, slices } = await run([TWO_STEPS, parent, "s.release(parent);"], { board });
    expect(facts.conduct.parent.longest!.ran).toBe(8000);
    expect(slices[0].to - slices[0].from).toBeGreaterThan(9000);
  });

  it("lengthens a step that reads the statistics", async () => {
    const { facts } = await run(
      [task("job", "cost: 0.1, deadline: 500", "s.stats();"), "s.every(job, 500);"],
      { board },
    );
    expect(facts.conduct.job.longest!.ran).toBeGreaterThan(500);
  });

  it("can fill the processor by itself", async () => {
    const crowd = Array.from({ length: 15 }, () => "s.every(cheap, 30);");
    const lostOn = async (board) =>
      (await run([task("cheap", "cost: 1, deadline: 30"), ...crowd], { board })).stats.cheap.lost;
    expect(await lostOn({ ...board, speed: 100, overhead: 0, releaseOverhead: 0 })).toBe(0);
    expect(await lostOn(board)).toBeGreaterThan(50);
  });

  it.each(["", "trace: 8"])(
    "may be saved by refusing releases, each of which is reported: %s",
    async (create) => {
      const { stats, endings, slices } = await run(
        [
          task("rich", "cost: 9, deadline: 30, value: 100"),
          task("poor", "cost: 9, deadline: 30, value: 1"),
          task("fair", "cost: 9, deadline: 30, value: 20"),
          task(
            "feed",
            "cost: 0.1, deadline: 40, critical: true",
            "s.release(rich); s.release(fair); s.release(poor);",
          ),
          "s.every(feed, 15, 0, { times: 100 });",
        ],
        { board: { ...board, speed: 2 } },
        create,
      );
      const poor = endings.filter(({ job }) => job.task === "poor");
      const calls = slices.filter(({ job }) => job.task === "feed").length;
      expect([poor.length, stats.poor.asked]).toEqual([calls, calls]);
      const refused = poor.filter(({ outcome, by }) => outcome === "rejected" && !by);
      expect(refused.length).toBeGreaterThan(20);
    },
  );

  it.each([130, 230])("loses nothing from five seconds after a stall of %i ms", async (stall) => {
    const names = [..."abcdefghi"];
    const periodic = (name) => task(name, `cost: 3, deadline: 100, value: ${name === "a" ? 1000 : 1}`);
    const { endings } = await run(
      [
        task("stall", "cost: 1, deadline: 1000"),
        ...names.map(periodic),
        "s.after(stall, 1070);",
        ...names.map((name) => `s.every(${name}, 100);`),
      ],
      { board: { ...board, speed: 1.5 }, script: { steps: { stall } }, until: 10_000_000 },
      "overhead: 2",
    );
    const lost = endings.flatMap(({ job, outcome }) => (outcome === "completed" ? [] : job.release / 1000));
    expect(lost.length).toBeGreaterThan(0);
    expect(Math.max(...lost)).toBeLessThan(1070 + stall + 5000);
  });

  const steps = (name, count, length, period, value) =>
    task(
      name,
      `cost: ${count * length}, steps: ${count}, deadline: ${period}, value: ${value}`,
      `return step < ${count - 1};`,
    );
  const long = { board, until: 20_000_000 };

  it.each([0, 7, 13, 29])(
    "does not let cheap steps keep costing a precious task, at phase %i",
    async (first) => {
      const { stats } = await run(
        [
          steps("dear", 1, 15, 40, 100),
          steps("cheap", 4, 23, 200, 20),
          steps("cheaper", 6, 25, 500, 5),
          `s.every(cheap, 200); s.every(cheaper, 500); s.every(dear, 40, 0, { first: ${first} });`,
        ],
        long,
        "maxStep: 26, overhead: 2",
      );
      expect(stats.dear.completed / stats.dear.asked).toBeGreaterThan(0.85);
    },
  );

  it("sheds no task for a precious one that would not fit alone", async () => {
    const lines = [
      steps("dear", 1, 17, 16, 100),
      steps("cheap", 4, 20, 400, 20),
      "s.every(cheap, 400); s.every(dear, 50);",
    ];
    const { stats } = await run(lines, long, "maxStep: 20");
    expect([stats.dear.completed, stats.cheap.lost]).toEqual([0, 0]);
  });
});
