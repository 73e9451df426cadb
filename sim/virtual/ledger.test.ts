import { describe, expect, it } from "vitest";
import { seededRandom } from "../random";
import { bootApplication } from "./application";
import { PLATFORMS, releasesOf, twins } from "./fixtures/twins";

const task = (name, fields) => `s.task({ name: "${name}", ${fields}, run: function () {} })`;
const range = (count, step, first = 0) => Array.from({ length: count }, (_, index) => first + index * step);

const HEATER = [
  `s.every(${task("heater", "cost: 3, deadline: 50, value: 100")}, 50);`,
  `s.every(${task("upload", "cost: 10, deadline: 950")}, 1000);`,
];
const GAUGE = [`s.watch(${task("gauge", "cost: 30, deadline: 50")}, 5, "rising");`];

describe.each(PLATFORMS)("what an application asks for on %s", (platform) => {
  const { run } = twins(platform);

  it("includes the periods that a long step leaves without a job", async () => {
    const result = await run(HEATER, { script: { steps: { upload: 700 } } });
    expect(releasesOf(result, "heater")).toEqual(range(40, 50));
    expect(result.stats.heater).toMatchObject({ asked: 40, skipped: 26, lost: 26, completed: 14 });
    expect(result).toMatchObject({ value: 1_420_000, offered: 4_020_000 });
    expect(result.endings.find(({ outcome }) => outcome === "skipped")!.job.id).toBe("heater#1");
  });

  it("includes the periods of a stall that outlasts the run, and none after it", async () => {
    const result = await run(HEATER, { script: { steps: { upload: 700 } }, until: 400_000 });
    expect(releasesOf(result, "heater")).toEqual(range(8, 50));
    expect(result.stats.heater).toMatchObject({ completed: 1, lost: 7 });
  });

  it("gives a period or an edge that comes just before the end its job", async () => {
    const lines = [
      `var last = ${task("last", "cost: 1, deadline: 90")};`,
      `s.every(${task("slow", "cost: 9, deadline: 90")}, 995);`,
      "s.every(last, 1997);",
      `s.watch(${task("edge", "cost: 1, deadline: 90")}, 5, "rising");`,
    ];
    const { stats } = await run(lines, { script: { pins: [{ pin: 5, at: 1998 }] } });
    expect([stats.last, stats.edge]).toMatchObject([
      { asked: 2, completed: 2 },
      { asked: 1, completed: 1 },
    ]);
  });

  it("includes every edge of a storm, and only those of the kind that it watches", async () => {
    const result = await run(GAUGE, { script: { pins: [{ pin: 5, at: 100, every: 10, count: 12 }] } });
    expect(releasesOf(result, "gauge")).toEqual(range(12, 10, 100));
    expect(result.stats.gauge.masked).toBeGreaterThan(5);
    expect(releasesOf(result, "gauge", "masked")).toHaveLength(result.stats.gauge.masked);
  });

  it("counts a pin job's deadline from the edge, however late the board hears of it", async () => {
    const script = { steps: { upload: 700 }, pins: [{ pin: 5, at: 100 }] };
    const result = await run([HEATER[1], ...GAUGE], { script });
    expect(result.stats.gauge).toMatchObject({ asked: 1, lost: 1 });
    expect(result.value).toBe(20_000);
  });

  it("lasts its declared cost, or with `metered` only as long as its code takes", async () => {
    const lines = [`s.every(${task("idle", "cost: 8, deadline: 50")}, 100);`];
    const [declared, metered] = [await run(lines), await run(lines, { metered: true })];
    expect(declared.facts.conduct.idle.longest!.ran).toBe(8000);
    expect(metered.facts.conduct.idle.longest!.ran).toBeCloseTo(
      declared.facts.conduct.idle.metered!.step,
      -1,
    );
  });

  it("lasts as long as its code takes if that is longer, unless a script times it", async () => {
    const loop =
      platform === "espruino" ? "for (var n = 0; n < 9000; n++);" : "for n = 1, 90000 do x = n end";
    const lines = [
      `s.every(s.task({ name: "busy", cost: 2, deadline: 900, run: function () { ${loop} } }), 1000);`,
    ];
    expect((await run(lines)).facts.conduct.busy.longest!.ran).toBeGreaterThan(50_000);
    const { slices, facts } = await run(lines, { script: { steps: { busy: 3 } } });
    expect(slices.map(({ from, to }) => to - from)).toEqual([3000, 3000]);
    expect(slices[1].from).toBeGreaterThan(1_000_000);
    expect(facts.conduct.busy.metered).toBeUndefined();
  });

  it("ends with cancel and with stop", async () => {
    const result = await run([
      `var first = s.every(${task("a", "cost: 1, deadline: 50")}, 100);`,
      `var b = ${task("b", "cost: 1, deadline: 50")};`,
      `s.every(b, 100);`,
      `setTimeout(function () { s.cancel(first); }, 450);`,
      `setTimeout(function () { s.stop(); s.release(b); }, 950);`,
    ]);
    expect([result.stats.a, result.stats.b]).toMatchObject([
      { asked: 5, lost: 0 },
      { asked: 10, lost: 0 },
    ]);
    expect(result.notes).toEqual([expect.stringMatching(/line 6: release is called after stop/)]);
  });

  it("is exact for any mix of sources, even under one name", async () => {
    const random = seededRandom(7);
    const pick = (low, high) => low + Math.floor(random() * (high - low));
    for (let round = 0; round < 6; round++) {
      const periods = range(3, 1).map(() => pick(15, 300));
      const count = pick(1, 40);
      const any = () => task("same", `cost: ${pick(1, 10)}, deadline: ${pick(20, 400)}`);
      const lines = [
        ...periods.map((period) => `s.every(${any()}, ${period});`),
        `s.watch(${any()}, 5, "both");`,
      ];
      const steps = { same: [2, 9, pick(1, 200), 1, 4] };
      const pins = [{ pin: 5, at: pick(0, 300), every: pick(2, 40), count }];
      const { stats, endings } = await run(lines, {
        script: { steps, pins },
        policy: round % 2 ? "triage" : "dstar",
      });
      const asked = periods.reduce((sum, period) => sum + Math.ceil(2000 / period), 2 * count);
      expect([endings.length, stats.same.asked]).toEqual([asked, asked]);
      expect(stats.same.lost).toBe(endings.filter(({ outcome }) => outcome !== "completed").length);
    }
  });
});

describe("on Espruino", () => {
  const { base, run, write } = twins("espruino");

  it("a button's bounces ask for nothing, and a press that a long step hides is lost", async () => {
    const button = `s.watch(${task("press", "cost: 1, deadline: 50")}, BTN1, "rising");`;
    const pins = [
      { pin: "BTN1", at: 100, width: 100 },
      { pin: "BTN1", at: 800, every: 4, count: 3 },
      { pin: "BTN1", at: 812, width: 100 },
    ];
    const result = await run([HEATER[1], button], { script: { pins, steps: { upload: 700 } } });
    expect([releasesOf(result, "press", "masked"), releasesOf(result, "press", "completed")]).toEqual([
      [125],
      [837],
    ]);
  });

  it("clearing every timer loses no period", async () => {
    const { stats } = await run([HEATER[0], "setTimeout(function () { clearTimeout(); }, 120);"]);
    expect(stats.heater).toMatchObject({ completed: 40, skipped: 0 });
  });

  it("setting the date loses no period", async () => {
    const { stats } = await run([HEATER[0], "setTimeout(function () { setTime(1e9); }, 120);"]);
    expect(stats.heater).toMatchObject({ asked: 40, lost: 0 });
  });

  it("a test that drives the board sees what has been lost so far", async () => {
    const app = await bootApplication(write(GAUGE), base);
    app.board.storm("D5", 100, 120);
    app.run(500);
    expect(app.stats("gauge")).toMatchObject({ asked: 12, lost: 12 - app.stats("gauge").completed });
    expect(app.stats().masked).toBeGreaterThan(5);
  });
});
