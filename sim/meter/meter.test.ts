import { describe, expect, test } from "vitest";
import { runApplication } from "../virtual";
import { scratch } from "../workload/fixtures/scratch";
import { growthOf } from "./growth";

const { save } = scratch();
const PICO = {
  name: "espruino-pico",
  platform: "espruino",
  speed: 1,
  memory: 5100,
  overhead: 2,
  maxStep: 10,
  timerLatency: 0,
};
const run = (code, seconds = 1, board = {}, options = {}) =>
  runApplication(save(code, "app.js"), {
    board: { ...PICO, ...board } as never,
    until: seconds * 1e6,
    ...options,
  });
const every = (period, body, before = "") =>
  `var s = require("dstar").create(); ${before}\ns.every(s.task({ name: "work", run: function () {\n${body}\n} }), ${period});`;
const LOOP = "for (var i = 0, x = 0; i < 100; i++) x += i * i;";

describe("time", () => {
  const stepOf = async (...given: Parameters<typeof run>) =>
    (await run(...given)).facts.conduct.work.metered.step;

  test("goes with the board's speed, and with the slowdown", async () => {
    const code = every(500, LOOP);
    const step = await stepOf(code);
    expect(step).toSatisfy((time) => time > 10_000 && time < 15_000);
    expect((await stepOf(code, 1, { speed: 4 })) / step).toBeCloseTo(1 / 4, 2);
    expect((await stepOf(code, 1, {}, { slowdown: 2 })) / step).toBeCloseTo(2, 2);
  });

  test("is spent by plain timers and by modules too", async () => {
    save(`exports.go = function () { ${LOOP} };`, "heavy.js");
    const { facts } = await run('setInterval(require("heavy").go, 50);', 10);
    expect(facts.busy / facts.elapsed).toSatisfy((load) => load > 0.2 && load < 0.3);
    expect(facts.scheduler).toBe(0);
  });

  test("is put down to the lines of a task's longest step", async () => {
    const { facts } = await run(every(500, `var a = 1;\n${LOOP}\nMath.sin(a);`));
    expect(facts.lines.work.slice(0, 2).map(({ line }) => line)).toEqual([4, 5]);
  });

  test("of a native is the same under any name, and one with no price is named", async () => {
    const { facts } = await run(
      every(500, "later(function () {}, 1); E.reverseByte(1);", "var later = setTimeout;"),
    );
    expect(facts.unpriced).toEqual(["E.reverseByte"]);
  });

  test("leaves a program its own methods for strings, and its functions' text", async () => {
    const code =
      'String.prototype.twice = function () { return this + this; }; print("a".twice(), (x) => x + 1);';
    expect((await run(code)).output).toEqual(["aa (x) => x + 1"]);
  });

  test("leaves a program's names and messages as they are", async () => {
    const code =
      "var $m = 1, $0 = 2, $s1 = 3; print($m + $0 + Math.abs($s1)); try { Math.no(); } catch (e) { print(e); }";
    expect((await run(code)).output).toEqual(["6", "TypeError: Math.no is not a function"]);
  });
});

describe("memory", () => {
  test("is what process.memory() says, with the application's data", async () => {
    const tell =
      "setTimeout(function () { var m = process.memory(); print(m.usage, m.free, m.total); }, 100);";
    const [bare, big] = [await run(tell), await run(`const kept = new Uint8Array(13000); ${tell}`)];
    const [usage, free, total] = big.output[0].split(" ").map(Number);
    expect([usage + free, total, big.facts.memory.limit]).toEqual([5100, 5100, 5100]);
    expect(Math.abs(usage - big.facts.memory.rest)).toBeLessThan(15);
    expect(big.facts.memory.rest - bare.facts.memory.rest).toSatisfy(
      (blocks) => blocks > 1000 && blocks < 1020,
    );
  });

  test.each([
    ["a global", "var kept = [];", "kept.push({ at: getTime() });"],
    [
      "a closure",
      "var keep = (function () { var all = ''; return function () { all += 'a line of the log'; }; })();",
      "keep();",
    ],
    ["timers", "", "setTimeout(function () {}, 1e9);"],
  ])("that %s keeps runs out when it was forecast to", async (_, before, body) => {
    const code = every(1000, body, before);
    const { growth } = (await run(code, 100)).facts.memory;
    const { facts, stats } = await run(code, 5000);
    expect(facts.incidents.memory.at / growth.fullAt).toSatisfy((ratio) => ratio > 0.9 && ratio < 1.1);
    expect(stats.work.completed).toBeLessThan(facts.incidents.memory.at / 1e6 + 2);
  });

  test("that is dropped again is no growth", async () => {
    const { facts } = await run(
      every(100, "kept.push([1.5]); if (kept.length > 20) kept = [];", "var kept = [];"),
      100,
    );
    expect([facts.memory.growth, facts.incidents]).toEqual([undefined, {}]);
  });

  test("that one step exhausts abandons only that step, and no catch sees it", async () => {
    const body = 'try { for (var all = []; n === 2; ) all.push(0.5); } catch (e) { print("caught"); }';
    const { facts, stats, output } = await run(every(1000, `n++; ${body}`, "var n = 0;"), 10);
    expect(facts.incidents.memory.count).toBe(1);
    expect(stats.work).toMatchObject({ error: 1, completed: 9 });
    expect(output).not.toContain("caught");
  });

  test("that fills once and then stays level is no growth", () => {
    const samples = (used) => Array.from({ length: 41 }, (_, at) => ({ at: at * 1e6, used: used(at) }));
    expect(
      growthOf(
        samples((at) => 10 * Math.min(at, 15)),
        20,
        100,
      ),
    ).toBeUndefined();
    expect(
      growthOf(
        samples((at) => 10 * at),
        20,
        100,
      ),
    ).toEqual({ perSecond: 10, fullAt: 50e6 });
  });
});
