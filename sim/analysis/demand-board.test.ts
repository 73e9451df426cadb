/** The analysis of critical tasks against the built runtime, beside ordinary work that does its worst. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { seededRandom } from "../random";
import { runApplication } from "../virtual";
import { criticalFit } from "./demand";

const folder = mkdtempSync(join(tmpdir(), "dstar-demand-"));
afterAll(() => rmSync(folder, { recursive: true }));

const inMicroseconds = ({ name, cost, deadline, period, steps }) => ({
  name,
  steps,
  cost: cost * 1000,
  deadline: deadline * 1000,
  period: period * 1000,
});

/** A board, and critical tasks with the shortest whole deadlines that leave `spare(board)` ms. */
function draw(seed, platform, spare) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const timerLatency = platform === "nodemcu-esp32" ? 10 : 1;
  const board = {
    name: platform,
    platform,
    overhead: 1 + below(3),
    maxStep: 5 + below(10),
    dropOverhead: 1 + below(6),
    timerLatency,
  };
  const tasks = Array.from({ length: 1 + below(5) }, (_, index) => {
    const cost = 2 + below(25);
    const steps = Math.ceil(cost / board.maxStep) + below(2);
    return {
      name: `c${index}`,
      cost,
      steps,
      period: 300 + 100 * below(2),
      deadline: cost + below(20),
      critical: true,
    };
  });
  while (criticalFit(tasks.map(inMicroseconds), board).spare < 1000 * spare(board)) {
    for (const task of tasks) task.deadline++;
  }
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
  // `every` releases a job at once, which is the application's own time. So the critical tasks start last.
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
    return `s.every(s.task({${fields}, ${run}}), ${period});`;
  });
  const pin = `s.watch(s.task(${isLua ? '{cost=1, deadline=50, value=99999, run=function() end}), 4, "rising"' : '{cost:1, deadline:50, value:99999, run:() => {}}), D4, "rising"'});`;
  const options = isLua ? `capacity=${capacity}` : `capacity:${capacity}`;
  return [`${isLua ? "local" : "var"} s = require("dstar").create({${options}});`, pin, ...lines].join("\n");
}

async function criticalLosses(seed, platform, spare) {
  const drawn = draw(seed, platform, spare);
  const file = join(folder, platform === "espruino" ? "app.js" : "app.lua");
  writeFileSync(file, source(drawn));
  const policy = (["triage", "dstar", "dover", "edf"] as const)[seed % 4];
  const storm = { pin: platform === "espruino" ? "D4" : 4, at: 2000, every: 1 + (seed % 9), count: 200 };
  const { stats } = await runApplication(file, {
    board: drawn.board,
    policy,
    until: 4_000_000,
    script: { pins: [storm] },
  });
  const critical = drawn.tasks.filter((task) => "critical" in task).map(({ name }) => stats[name]);
  expect(Math.min(...critical.map(({ asked }) => asked))).toBeGreaterThan(8);
  return critical.reduce((sum, { lost }) => sum + lost, 0);
}

describe.each([
  ["espruino", 28],
  ["nodemcu-esp8266", 8],
  ["nodemcu-esp32", 8],
])("on %s", (platform, count) => {
  const seeds = Array.from({ length: count }, (_, index) => index + 1);

  test("tasks that only just fit lose no job", async () => {
    const failed: number[] = [];
    for (const seed of seeds) if ((await criticalLosses(seed, platform, () => 0)) > 0) failed.push(seed);
    expect(failed).toEqual([]);
  });

  test("without the room for ordinary work and the timer, some set loses a job", async () => {
    const tooLittle = ({ maxStep, overhead, dropOverhead, timerLatency }) =>
      -(maxStep + 2 * overhead + dropOverhead + timerLatency);
    let losing = 0;
    for (const seed of seeds) if ((await criticalLosses(seed, platform, tooLittle)) > 0) losing++;
    expect(losing).toBeGreaterThan(0);
  });
});
