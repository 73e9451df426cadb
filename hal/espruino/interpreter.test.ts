import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, it } from "vitest";
import { compileForEspruino } from "../../sim/compile";
import { espruinoBin } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";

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

describe.concurrent.skipIf(!espruinoBin()).each(["dstar", "dover"])(
  "%s on Espruino's own interpreter",
  (policy) => {
    it("preempts, evicts, reports an error, keeps a period and stops, in real time", async () => {
      const output = await interpret(fixture("real-time.js"), policy);
      const { log, events, stats, scopeList } = report(output);
      expect(log.join(" ")).toBe("c:cancelled a0 [ d:full b0 b1 a1 x0 x:error ]");
      expect(events).toEqual(["released", "start", "end", "start", "end", "completed"]);
      expect(stats).toMatchObject({ released: 5, completed: 2, dropped: 3, value: 720_000 });
      expect(scopeList, "a closure has a list of scopes").toBe(false);
      expect(output).toMatch(/letters.*property/s);
    });

    it("passes the scenarios, in virtual time", async () => {
      const script = await compileForEspruino(packageFile("hal/fixtures/espruino/virtual-time.ts"));
      const { passed, failures } = report(await interpret(script, policy));
      expect(failures).toEqual([]);
      expect(passed).toBeGreaterThan(70);
    });

    it("holds no more blocks after 100,000 jobs", async () => {
      const { usage, stats, periodic, pin } = report(await interpret(fixture("blocks.js"), policy));
      expect(usage[1]).toBeLessThanOrEqual(usage[0]);
      expect(stats.released).toBeGreaterThan(102_500);
      for (const name of ["completed", "full", "infeasible", "cancelled", "error"]) {
        expect(stats[name], name).toBeGreaterThan(100);
      }
      expect(stats.rejected + stats.overthrown + stats.missed).toBeGreaterThan(100);
      expect(Math.min(periodic.completed, pin.completed)).toBeGreaterThan(10);
    });
  },
);
