/** The optional modules, as the probe follows them and a run reports them. */
import { describe, expect, it } from "vitest";
import { scratch } from "../workload/fixtures/scratch";
import { runApplication } from "./application";
import { PLATFORMS, releasesOf, twins } from "./fixtures/twins";

const task = (name, fields, body = "") =>
  `s.task({ name: "${name}", ${fields}, run: function (step, arg, slot, level, edges) { ${body} } })`;
const sum = (lines: string[]) => lines.reduce((total, line) => total + Number(line), 0);

describe.each(PLATFORMS)("on %s", (platform) => {
  const twin = twins(platform);

  describe.each(["timers", "dstar"] as const)("under %s", (policy) => {
    const run = (lines, options = {}) => twin.run(lines, { policy, ...options });
    const flow = (deadline) =>
      `s.watch(${task("flow", `cost: 1, deadline: ${deadline}`, "print(edges);")}, 5, "rising", 0, { merge: true });`;
    const pins = [{ pin: 5, at: 100, every: 20, count: 50 }];

    it("edges that merge are one job, and none is lost", async () => {
      const busy = `s.every(${task("display", "cost: 9, deadline: 200")}, 100);`;
      const { output, stats } = await run([flow(500), busy], { script: { pins } });
      expect(sum(output)).toBe(50);
      expect(stats.flow).toMatchObject({ asked: output.length, lost: 0 });
    });

    // An ESP32 keeps no count of the edges that come during a callback.
    it.skipIf(platform === "nodemcu-esp32")("a stall loses one merged job, and not its edges", async () => {
      const stall = `s.after(${task("stall", "cost: 5, deadline: 900")}, 310);`;
      const { output, stats } = await run([flow(100), stall], { script: { pins, steps: { stall: 300 } } });
      expect(sum(output)).toBe(50);
      expect(stats.flow).toMatchObject({ masked: 0, lost: 1 });
    });

    it("a rattle asks for a job as it begins, and for another if it settles at the old level", async () => {
      const door = `s.watch(${task("door", "cost: 1, deadline: 50", "print(level);")}, 5, "both", 0, { debounce: 40 });`;
      const rattles = [
        { pin: 5, at: 100, width: 20 },
        { pin: 5, at: 500, width: 300 },
      ];
      const result = await run([door], { script: { pins: rattles } });
      expect(result.output).toEqual(["1", "0", "1", "0"]);
      expect(releasesOf(result, "door", "completed")).toEqual([100, 160, 500, 800]);
      expect(result.stats.door).toMatchObject({ asked: 4, lost: 0 });
    });

    it("`times` counts releases, and a skipped period is lost besides", async () => {
      const lines = [`s.every(${task("pulse", "cost: 1, deadline: 50")}, 100, 0, { times: 5 });`];
      expect((await run(lines)).stats.pulse).toMatchObject({ asked: 5, completed: 5 });
      const { stats } = await run([...lines, `s.after(${task("stall", "cost: 1, deadline: 900")}, 150);`], {
        script: { steps: { stall: 270 } },
      });
      expect(stats.pulse).toMatchObject({ released: 5, ...(policy === "dstar" && { asked: 7, skipped: 2 }) });
    });

    it("a source is cancelled with its jobs", async () => {
      const { stats, endings } = await run([
        `var source = s.every(${task("slow", "cost: 4, steps: 2, deadline: 900", "return s.sleep(800);")}, 100);`,
        "setTimeout(function () { s.cancel(source, true); }, 250);",
      ]);
      expect(endings.map(({ outcome }) => outcome)).toEqual(Array(3).fill("cancelled"));
      expect(stats.slow).toMatchObject({ asked: 3, cancelled: 3 });
    });

    it("a job may cancel its own source, and itself with it", async () => {
      const { endings } = await run([
        "var source;",
        `source = s.every(${task("last", "cost: 4, steps: 2, deadline: 90", "s.cancel(source, true); return true;")}, 100);`,
      ]);
      expect(endings).toMatchObject([{ outcome: "cancelled" }]);
    });

    it("idleFor gives the time to the next period", async () => {
      const { output } = await run([
        `s.every(${task("tick", "cost: 1, deadline: 50")}, 1000);`,
        "print(s.idleFor());",
        "setTimeout(function () { print(s.idleFor()); }, 400);",
      ]);
      expect(output.map(Number)).toEqual([0, expect.closeTo(600, -1.5)]);
    });

    it("a generator's job has a step for each yield, and waits", async () => {
      const file = scratch().save(
        `import { create } from "dstar";
        import steps = require("dstar_steps");
        declare function print(text: unknown): void;
        const s = create({ maxStep: 50 });
        const run = steps(function* () {
          yield s.sleep(100);
          print(yield Promise.resolve("kept"));
        });
        s.every(s.task({ name: "probe", cost: 150, steps: 3, deadline: 900, run }), 1000);
        s.every(s.task({ name: "bare", run: steps(function* () { yield; print("again"); }) }), 5000);`,
        "app.ts",
      );
      const { output, stats, facts, notes } = await runApplication(file, { ...twin.base, policy });
      expect(output).toEqual(["again", "kept", "kept"]);
      expect(stats.probe).toMatchObject({ completed: 2, lost: 0 });
      expect(facts.conduct.probe.longest).toMatchObject({ steps: 3, ran: 150_000 });
      expect(notes.join()).not.toContain("returns");
    });
  });

  it("a task with a least rate is shed, but for no longer than that", async () => {
    const hog = `s.every(${task("hog", "cost: 100, deadline: 120, value: 1000", "return step < 9;")}, 50);`;
    const beat = (fields) => `s.every(${task("beat", `cost: 9, deadline: 40, value: 0.1${fields}`)}, 100);`;
    const options = { until: 5_000_000, policy: "triage" as const };
    const result = await twin.run([hog, beat(", atLeast: 1000")], options);
    const times = [0, ...releasesOf(result, "beat", "completed"), 5000];
    expect(Math.max(...times.slice(1).map((time, index) => time - times[index]))).toBeLessThanOrEqual(1000);
    expect(result.stats.beat.asked).toBe(50);
    expect(result.stats.beat.lost).toBeGreaterThan(3);
    expect(result.facts.tasks[1].atLeast).toBe(1_000_000);
  });

  it("a watchdog restarts the board, whose tasks are then counted as before", async () => {
    const stuck = task(
      "stuck",
      "cost: 2, steps: 2, deadline: 9000, watchdog: 3000",
      "s.wait(); return true;",
    );
    const { facts, stats } = await twin.run([`s.release(${stuck});`], { until: 5_000_000 });
    expect(facts.incidents).toMatchObject({ watchdog: { count: expect.any(Number) } });
    expect(facts.tasks).toHaveLength(1);
    expect(stats.stuck).toMatchObject({ asked: 2, missed: 2 });
  });

  it("a change edits the options, a definition and a period", async () => {
    const lines = [
      `s.every(${task("a", "cost: 1, deadline: 50")}, 100);`,
      `s.every(${task("b", "cost: 1")}, 100);`,
    ];
    const change = { create: { maxStep: 20 }, task: "a", definition: { cost: 15 }, period: 500 };
    const { stats, facts } = await twin.run(lines, { change });
    expect([stats.a.asked, stats.b.asked, facts.setting.maxStep]).toEqual([4, 20, 20]);
    expect(facts.conduct.a.longest).toMatchObject({ cost: 15_000, ran: 15_000 });
  });

  it("a change makes a watch merge its edges", async () => {
    const lines = [`s.watch(${task("flow", "cost: 30, deadline: 200")}, 5, "rising");`];
    const script = { pins: [{ pin: 5, at: 100, every: 10, count: 50 }] };
    expect((await twin.run(lines, { script })).stats.flow.lost).toBeGreaterThan(20);
    const change = { task: "flow", watch: { merge: true } };
    expect((await twin.run(lines, { script, change })).stats.flow.lost).toBe(0);
  });
});
