import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, it } from "vitest";
import { compileForEspruino } from "../../sim/compile";
import { espruinoBin } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { suitsInterpreter } from "../fixtures/espruino/left-out";

const folder = mkdtempSync(join(tmpdir(), "dstar-espruino-"));
afterAll(() => rmSync(folder, { recursive: true }));

const fixture = (name) => readFileSync(packageFile("hal/fixtures/espruino", name), "utf8");

/** Returns what the script prints. The interpreter exits once nothing is left to wait for. */
async function interpret(script: string, policy: string): Promise<string> {
  const cwd = mkdtempSync(join(folder, "run-"));
  cpSync(packageFile("dist/espruino"), join(cwd, "node_modules"), { recursive: true });
  writeFileSync(join(cwd, "main.js"), `var POLICY = "${policy}";\n${script}`);
  const { stdout, stderr } = await promisify(execFile)(espruinoBin()!, ["main.js"], {
    cwd,
    timeout: 280_000,
  }).catch((failure) => expect.fail(`${failure.message}${failure.stdout}`));
  expect(stdout + stderr).not.toMatch(/Uncaught/);
  return stdout;
}

function report(output: string) {
  expect(output).toMatch(/\{".*\}/);
  return JSON.parse(output.match(/\{".*\}/)![0]);
}

/** A count takes a block of its own once it is above 8,191. A leak would take hundreds. */
const WOBBLE = 8;

const SCENARIOS = [
  ...["definitions", "decisions", "careless", "reentry", "sources", "reporting", "chaos", "margin"],
  ...["short-cuts", "waiting", "promises", "timing", "pins", "learning", "critical", "overbooked"],
  ...["edges", "endings", "least", "watchdog"],
]
  .map((name) => `firmware/fixtures/${name}`)
  .concat("hal/fixtures/clock");

const exportOf = (file: string): string => basename(file).replace(/-./, (dash) => dash[1].toUpperCase());

/** How many of them the interpreter must play. */
async function countScenarios(file: string, policy: string): Promise<number> {
  const names: string[] = [];
  const add = (await import(packageFile(`${file}.ts`)))[exportOf(file)];
  add({ platform: "espruino", policy, it: (name) => names.push(name) });
  return names.filter(suitsInterpreter).length;
}

function compileScenarios(file: string): Promise<string> {
  const entry = join(mkdtempSync(join(folder, "entry-")), "main.ts");
  writeFileSync(
    entry,
    `import { play } from ${JSON.stringify(packageFile("hal/fixtures/espruino/virtual-time"))};
    import { ${exportOf(file)} as add } from ${JSON.stringify(packageFile(file))};
    play(add);`,
  );
  return compileForEspruino(entry);
}

describe.concurrent.skipIf(!espruinoBin()).each(["dstar", "triage", "dover"])(
  "%s on Espruino's own interpreter",
  (policy) => {
    it("preempts, evicts, reports an error, keeps a period and stops, in real time", async () => {
      const output = await interpret(fixture("real-time.js"), policy);
      const { log, events, stats } = report(output);
      expect(log.join(" ")).toBe("c:cancelled a0 [ d:full b0 b1 a1 x0 x:error ]");
      expect(events).toEqual(["released", "start", "end", "start", "end", "completed"]);
      expect(stats).toMatchObject({ released: 5, completed: 2, dropped: 3, value: 720_000 });
      expect(output).toMatch(/letters.*property/s);
    });

    it.each(SCENARIOS)("passes the scenarios of %s, in virtual time", async (file) => {
      const { passed, failures } = report(await interpret(await compileScenarios(file), policy));
      expect(failures, failures.join("\n")).toEqual([]);
      expect(passed).toBe(await countScenarios(file, policy));
    });

    it("keeps no block of jobs that sleep, wait and return its own promises", async () => {
      const { usage, answers, stats } = report(await interpret(fixture("waiting.js"), policy));
      expect(stats).toMatchObject({ released: 660, completed: 300, error: 300, cancelled: 60 });
      expect(answers).toBe(600);
      expect(usage[1]).toBeLessThanOrEqual(usage[0] + WOBBLE);
    });

    it("holds no more blocks after 100,000 jobs", async () => {
      const { usage, stats, periodic, pin } = report(await interpret(fixture("blocks.js"), policy));
      expect(usage[1]).toBeLessThanOrEqual(usage[0] + WOBBLE);
      expect(stats.released).toBeGreaterThan(102_500);
      for (const name of ["completed", "full", "infeasible", "cancelled", "error"]) {
        expect(stats[name], name).toBeGreaterThan(100);
      }
      // Under triage, the full pool evicts nearly all of those jobs first.
      expect(stats.rejected + stats.overthrown + stats.missed).toBeGreaterThan(policy === "triage" ? 0 : 100);
      expect(Math.min(periodic.completed, pin.completed)).toBeGreaterThan(10);
    });
  },
);
