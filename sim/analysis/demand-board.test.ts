/** The analysis of critical tasks against the built runtime, beside ordinary work that does its worst. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { seededRandom } from "../random";
import { runApplication } from "../virtual";
import { checkCritical } from "../study/check-critical";

const folder = mkdtempSync(join(tmpdir(), "dstar-demand-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** A board, and tasks whose critical ones are due at the end of their periods. */
function draw(seed, platform) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const timerLatency = platform === "nodemcu-esp32" ? 10 : 1;
  const board = {
    name: platform,
    platform,
    speed: 1 + below(3),
    overhead: 1,
    maxStep: 5 + below(10),
    timerLatency,
  };
  const tasks = Array.from({ length: 1 + below(5) }, (_, index) => {
    const cost = 2 + below(25) + (index === 0 ? below(50) : 0);
    const steps = Math.ceil(cost / board.maxStep) + below(index === 0 ? Math.min(cost, 40) : 2);
    return { name: `c${index}`, cost, steps, period: 500 + 100 * below(2), deadline: 500, critical: true };
  });
  const ordinary = Array.from({ length: 1 + below(6) }, (_, index) => {
    const steps = 1 + below(4);
    const cost = steps * board.maxStep;
    return {
      name: `o${index}`,
      cost,
      steps,
      period: 11 + below(90),
      deadline: 2 * cost + below(99),
      value: 9999,
    };
  });
  return { board, tasks: [...ordinary, ...tasks], capacity: tasks.length + 1 + below(6) };
}

function source({ board, tasks, capacity }) {
  const isLua = board.platform !== "espruino";
  const lines = tasks.map(({ period, ...task }) => {
    const fields = Object.entries(task).map(
      ([key, value]) => `${key}${isLua ? "=" : ":"}${JSON.stringify(value)}`,
    );
    const more = `step < ${task.steps - 1}`;
    const run = isLua ? `run=function(step) return ${more} end` : `run:step => ${more}`;
    return `s.every(s.task({${fields}, ${run}}), ${period}, 0, {first${isLua ? "=" : ":"}300});`;
  });
  const pin = `s.watch(s.task(${isLua ? '{cost=1, deadline=50, value=99999, run=function() end}), 4, "rising"' : '{cost:1, deadline:50, value:99999, run:() => {}}), D4, "rising"'});`;
  const options = isLua ? `capacity=${capacity}` : `capacity:${capacity}`;
  return [`${isLua ? "local" : "var"} s = require("dstar").create({${options}});`, pin, ...lines].join("\n");
}

/** With the critical deadlines cut to what the analysis asks for, times `share`. */
async function criticalLosses(seed, platform, share) {
  const drawn = draw(seed, platform);
  const file = join(folder, platform === "espruino" ? "app.js" : "app.lua");
  const policy = (["triage", "dstar", "dover", "edf"] as const)[seed % 4];
  const storm = { pin: platform === "espruino" ? "D4" : 4, at: 2000, every: 1 + (seed % 9), count: 200 };
  function run(until) {
    writeFileSync(file, source(drawn));
    return runApplication(file, { board: drawn.board, policy, until, script: { pins: [storm] } });
  }
  const critical = drawn.tasks.filter((task) => "critical" in task);
  const need = Number(/can need ([\d.]+) ms/.exec(checkCritical(await run(1_000_000)).summary)[1]);
  for (const task of critical) task.deadline = Math.max(Math.ceil(share * need), task.cost);
  const result = await run(6_000_000);
  const stats = critical.map(({ name }) => result.stats[name]);
  expect(Math.min(...stats.map(({ asked }) => asked))).toBeGreaterThan(8);
  return stats.reduce((sum, { lost }) => sum + lost, 0);
}

describe.each([
  ["espruino", 16],
  ["nodemcu-esp8266", 4],
  ["nodemcu-esp32", 4],
])("on %s", (platform, count) => {
  const seeds = Array.from({ length: count }, (_, index) => index + 1);

  test("tasks that only just fit lose no job", async () => {
    const failed: number[] = [];
    for (const seed of seeds) if ((await criticalLosses(seed, platform, 1)) > 0) failed.push(seed);
    expect(failed).toEqual([]);
  });

  test("with half the time, some set loses a job", async () => {
    let losses = 0;
    for (const seed of seeds) losses ||= await criticalLosses(seed, platform, 0.5);
    expect(losses).toBeGreaterThan(0);
  });
});
