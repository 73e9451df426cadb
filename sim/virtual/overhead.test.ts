import { describe, expect, it } from "vitest";
import { Evidence } from "../report/evidence";
import { needsOf } from "../report/needs";
import { twins } from "./fixtures/twins";

const task = (name, fields, body = "") =>
  `var ${name} = s.task({ name: "${name}", ${fields}, run: function (step) { ${body} } });`;
const TWO_STEPS = task("job", "cost: 20, deadline: 500", "return step < 1;");

describe.each(["espruino", "nodemcu-esp8266"] as const)("the scheduler's time on %s", (platform) => {
  const { base, run } = twins(platform);
  const board = { ...base.board, overhead: 2, releaseOverhead: 5, dropOverhead: 11 };
  /** In whole ms: on Espruino, a timeout that is set before a charge has run out after it. */
  const endOf = ({ endings }, name = "job") =>
    Math.round(endings.find(({ job }) => job.task === name).at / 1000);

  it.each([
    ["the board's three figures", { board }, "", 5 + 2 * 2],
    ["the board's, whatever is declared", { board }, "overhead: 0, releaseOverhead: 0", 5 + 2 * 2],
    ["a profile's lone overhead", { board: { ...base.board, overhead: 3 } }, "", 3 + 2 * 3],
    ["a lone overhead in create", { board: undefined }, "overhead: 4", 4 + 2 * 4],
    ["the figures in create", { board: undefined }, "overhead: 1, releaseOverhead: 6", 6 + 2 * 1],
  ])("is charged by %s", async (_, options, create, overhead) => {
    const result = await run([TWO_STEPS, "s.release(job);"], options, create);
    expect(endOf(result)).toBe(20 + overhead);
  });

  it.each([
    ["learns its cost", "value: 1"],
    ["waits", "cost: 2, wait: 1"],
  ])("is more for each step of a task that %s", async (_, fields) => {
    const watched = task("job", `${fields}, steps: 2, deadline: 500`, "return step < 1;");
    const result = await run([watched, "s.release(job);"], { board, script: { steps: { job: 1 } } });
    const [first, second] = result.slices;
    expect(Math.round((second.from - first.to) / 1000)).toBe(2 + 5);
    expect(new Evidence(result).demandOf(first.job).busy).toBe(1000 * (2 + 5 + 2 * (2 + 5)));
  });

  it("is three and a half releases for a critical job", async () => {
    const vital = task("job", "cost: 20, deadline: 500, critical: true", "return step < 1;");
    const result = await run([vital, "s.release(job);"], { board: { ...board, releaseOverhead: 4 } });
    expect(endOf(result)).toBe(20 + 14 + 2 * 2);
    expect(new Evidence(result).demandOf(result.endings[0].job).busy).toBe(1000 * endOf(result));
  });

  it.each([
    ["one task", "job", 1],
    ["all", "", 3],
  ])("lengthens a step that reads the statistics of %s", async (_, argument, tasks) => {
    const reader = task("job", "cost: 1, deadline: 500", `s.stats(${argument});`);
    const idle = ["a", "b"].map((name) => task(name, "cost: 1, deadline: 9"));
    const { slices } = await run(["var job;", reader.replace("var ", ""), ...idle, "s.release(job);"], {
      board,
    });
    expect((slices[0].to - slices[0].from) / 1000).toBeCloseTo(5 * (1.75 + 0.6 * tasks), 1);
  });

  it("is two releases for a task that is declared while a job is alive", async () => {
    const result = await run([TWO_STEPS, "s.release(job);", task("other", "cost: 1, deadline: 9")], {
      board,
    });
    expect(endOf(result)).toBe(20 + 5 + 2 * 5 + 2 * 2);
  });

  it.each([
    ["alone", [], 1 + 2 + 3.5],
    ["beside a critical task", [task("vital", "cost: 1, deadline: 9, critical: true")], 2 + 2 + 5.5],
  ])("is more for a job that waits, %s", async (_, others, releases) => {
    const body =
      platform === "espruino" ? "return step < 1 && s.sleep(0);" : "return step < 1 and s.sleep(0);";
    const sleeper = task("job", "cost: 20, wait: 1, deadline: 500", body);
    const result = await run([...others, sleeper, "s.release(job);"], {
      board: { ...board, releaseOverhead: 4 },
    });
    expect(endOf(result)).toBe(20 + 4 * releases + 2 * 2);
    expect(new Evidence(result).demandOf(result.endings[0].job).busy).toBe(1000 * endOf(result));
  });

  it.each([
    ["after", "s.release(job); s.after(job, 900);", 10],
    ["a release with figures of its own", "s.release(job, 0, 20, 400);", 4],
  ])("is more for %s", async (_, calls, more) => {
    const result = await run([TWO_STEPS, calls], { board: { ...board, releaseOverhead: 4 } });
    expect(endOf(result)).toBe(20 + 4 + more + 2 * 2);
  });

  it.each([
    ["is watched", "wait: 1,", ""],
    ["releases another", "", "s.release(job);"],
  ])("makes a job that %s late, if it comes before the end", async (_, fields, body) => {
    for (const deadline of [16, 18, 19, 21, 24]) {
      const tight = task("tight", `cost: 8, ${fields} deadline: ${deadline}`, body);
      const { endings } = await run([TWO_STEPS, tight, "s.release(tight);"], { board });
      const { outcome, at } = endings.find(({ job }) => job.task === "tight")!;
      expect(outcome === "completed", `at ${deadline}`).toBe(deadline > 20);
      if (outcome === "completed") expect(at).toBeLessThanOrEqual(1000 * deadline);
    }
  });

  it("is what the causes reckon with", async () => {
    const result = await run([TWO_STEPS, "s.release(job);"], { board });
    expect(needsOf(20_000, 2, result.facts.setting).busy).toBe(1000 * endOf(result));
  });

  it("includes a release and a drop for a job that is lost", async () => {
    const lines = [TWO_STEPS, task("unfit", "cost: 9, deadline: 5"), "s.release(job); s.release(unfit);"];
    expect(endOf(await run(lines, { board }))).toBe(29 + 5 + 11);
  });

  it("is one drop for a job that triage rejects", async () => {
    const tasks = [
      task("rich", "cost: 200, deadline: 320, value: 999", "return step < 19;"),
      task("poor", "cost: 200, deadline: 330, value: 1"),
      // Triage drops at its next choice, which this one brings about.
      task("spur", "cost: 1, deadline: 900, value: 999"),
    ];
    const endWith = async (dropOverhead) => {
      const result = await run(
        [...tasks, "s.release(rich); s.release(poor); s.after(spur, 150);"],
        { board: { ...board, dropOverhead }, policy: "triage" },
        "maxStep: 10, overhead: 2",
      );
      expect(result.stats.poor.rejected).toBe(1);
      return endOf(result, "rich");
    };
    expect((await endWith(4)) - (await endWith(0))).toBe(4);
  });

  it("is not billed to a step that releases, nor hidden in its cost", async () => {
    const parent = task("parent", "cost: 8, deadline: 100", "s.release(job); s.release(job);");
    const result = await run([TWO_STEPS, parent, "s.release(parent);"], { board });
    expect(result.stats.parent).toMatchObject({ longestStep: 8, completed: 1 });
    expect(endOf(result)).toBe(5 + 2 + 8 + 2 * 5 + 2 * 2 + 20);
  });

  it.each([130, 230])("does not make one stall of %i ms cost a busy board's tasks seconds", async (stall) => {
    const names = [..."abcdefghi"];
    const periodic = (name) => task(name, `cost: 3, deadline: 100, value: ${name === "a" ? 1000 : 1}`);
    const { stats } = await run(
      [
        task("stall", "cost: 1, deadline: 1000"),
        ...names.map(periodic),
        "s.after(stall, 1070);",
        ...names.map((name) => `s.every(${name}, 100);`),
      ],
      { board: { ...board, dropOverhead: 7 }, script: { steps: { stall } }, until: 20_000_000 },
      "overhead: 2",
    );
    expect(Math.min(...names.map((name) => stats[name].completed))).toBeGreaterThan(185);
  });

  const steps = (name, count, length, period, value) =>
    task(
      name,
      `cost: ${count * length}, steps: ${count}, deadline: ${period}, value: ${value}`,
      `return step < ${count - 1};`,
    );
  const pico = { board: { ...board, releaseOverhead: 6, dropOverhead: 7 }, until: 20_000_000 };

  it.each([0, 7, 13, 29])(
    "lets a cheap task rest if its steps keep costing a precious one, at phase %i",
    async (first) => {
      const { stats } = await run(
        [
          steps("dear", 1, 15, 40, 100),
          steps("cheap", 4, 23, 200, 20),
          steps("cheaper", 6, 25, 500, 5),
          `s.every(cheap, 200); s.every(cheaper, 500); s.every(dear, 40, 0, { first: ${first} });`,
        ],
        pico,
        "maxStep: 26, overhead: 2",
      );
      expect(stats.dear.completed / stats.dear.asked).toBeGreaterThan(0.85);
    },
  );

  it("makes no task rest for a precious one that would not fit alone", async () => {
    const { stats } = await run(
      [
        steps("dear", 1, 15, 16, 100),
        steps("cheap", 4, 20, 400, 20),
        "s.every(cheap, 400); s.every(dear, 50);",
      ],
      pico,
      "maxStep: 20",
    );
    expect(stats.dear.completed).toBe(0);
    expect(stats.cheap.skipped).toBe(0);
  });

  it("can fill the processor by itself", async () => {
    const crowd = Array.from({ length: 15 }, () => "s.every(cheap, 100);");
    const lostOn = async (board) =>
      (await run([task("cheap", "cost: 1, deadline: 100"), ...crowd], { board })).stats.cheap.lost;
    expect(await lostOn({ ...board, releaseOverhead: 0 })).toBe(0);
    expect(await lostOn(board)).toBeGreaterThan(50);
  });
});
