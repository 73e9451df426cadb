import assert from "node:assert/strict";
import test from "node:test";
import { runApplication } from "dstar-scheduler";

const until = 5_000_000; // microseconds
const board = { name: "board", platform: "nodemcu-esp8266", overhead: 1, maxStep: 10, timerLatency: 1 };

test("one press gives one report", async () => {
  const run = await runApplication("app.ts", { until, board, script: { pins: [{ pin: 3, at: 1000 }] } });
  assert.deepEqual(run.output, ["report done"]);
});

test("a burst of presses costs reports, and no blinks", async () => {
  const { stats } = await runApplication("app.ts", { until, board, script: "burst.json" });
  assert.ok(stats.report.lost > 0);
  assert.equal(stats.blink.lost, 0);
});
