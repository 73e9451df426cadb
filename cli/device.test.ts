/** Applications that use pins, counted periods, async functions and sleep, through the command line. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { scratch } from "../sim/workload/fixtures/scratch";

const { save } = scratch();
const cwd = packageFile("cli/fixtures/cases");

/** Returns the report, and what the application printed. */
function sim(file, options) {
  const args = [packageFile("dist/cli/dstar.js"), "sim", file, ...options.split(" ")];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return { report: stdout, printed: stderr.trim().split("\n") };
}

describe.each(["dstar", "triage", "dover"])("under %s", (policy) => {
  test("a door that rattles ends up closed", () => {
    const { printed } = sim("door.js", `--script door.json --until 3s --policy ${policy}`);
    expect(printed).toEqual(["dstar open", "dstar closed"]);
  });

  test.each([
    ["s.every(pulse, 20)", "s.every(pulse, 20, undefined, { times: 20 })"],
    ["s.cancel(src)", "s.cancel(src, true)"],
  ])("a motor gets exactly 20 pulses if %s is %s", (before, after) => {
    const code = readFileSync(`${cwd}/twenty.js`, "utf8").replace(before, after);
    expect(sim(save(code, "twenty.js"), `--until 2s --policy ${policy}`).printed).toEqual(["pulses 20"]);
  });
});

test("a step may be an async function", () => {
  expect(sim("waits.ts", "--until 3s").printed).toEqual(["ok", "ok"]);
});

test("a board in deep sleep boots again a minute later", () => {
  const { report, printed } = sim("sleeps.lua", "--until 90s");
  expect(printed).toEqual(["measured", "measured"]);
  expect(report).toMatch(/awake/i);
});
