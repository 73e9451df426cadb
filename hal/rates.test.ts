/** The rates of pulses that docs/api.md states, on the metered boards. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { PROFILES } from "../boards/profiles";
import { packageFile } from "../sim/paths";
import { runApplication } from "../sim/virtual";
import { scratch } from "../sim/workload/fixtures/scratch";

const { save } = scratch();
const page = readFileSync(packageFile("docs/api.md"), "utf8");

const JS = `var s = require("dstar").create();
  function count(step, arg, slot, level, edges) { print(edges); }
  s.watch(s.task({ name: "flow", cost: 2, deadline: 500, run: count }), D4, "rising", 0, { merge: true });
  s.every(s.task({ name: "display", cost: 50, value: 100, run: (step) => step < 4 }), 200);`;
const LUA = `local s = require("dstar").create()
  if gpio.config then gpio.config{ gpio = 4, dir = gpio.IN } else gpio.mode(4, gpio.INT) end
  local function count(_, _, _, _, edges) print(edges) end
  s.watch(s.task{ name = "flow", cost = 2, deadline = 500, run = count }, 4, "rising", 0, { merge = true })
  s.every(s.task{ name = "display", cost = 50, value = 100, run = function(step) return step < 4 end }, 200)`;

describe.each(PROFILES)("a merged pin on $name", (board) => {
  const stated = Number(new RegExp(`\`${board.name}\`.*\\| ([\\d,]+) `).exec(page)[1].replace(",", ""));

  async function run(hz) {
    const file = board.platform === "espruino" ? save(JS, "app.js") : save(LUA, "app.lua");
    const script = { pins: [{ pin: 4, at: 200, every: 1000 / hz, count: hz }] };
    const { output, stats } = await runApplication(file, { board, script, until: 1_500_000 });
    return { counted: output.reduce((sum, edges) => sum + Number(edges), 0), lost: stats.display.lost };
  }

  test("counts every pulse at the stated rate, beside a busy display", async () => {
    expect(await run(stated)).toEqual({ counted: stated, lost: 0 });
  });

  test("costs the display nothing at 10 kHz", async () => {
    expect((await run(10_000)).lost).toBe(0);
  });
});
