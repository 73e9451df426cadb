/** Runs the examples in docs/testing.md, against the built package. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { findOnPath } from "../interpreters";
import { packageFile } from "../paths";

const page = readFileSync(packageFile("docs", "testing.md"), "utf8");
const cwd = mkdtempSync(join(tmpdir(), "dstar-manual-"));
afterAll(() => rmSync(cwd, { recursive: true }));

// Each example follows a line that starts with its file's name.
for (const [, name, text] of page.matchAll(/^`([\w.]+)`[^\n]*:\n\n```\w+\n(.*?\n)```/gms)) {
  writeFileSync(join(cwd, name), text);
}
mkdirSync(join(cwd, "node_modules"));
symlinkSync(packageFile(), join(cwd, "node_modules", "dstar-scheduler"), "junction");

const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd, encoding: "utf8" });

it.each(page.match(/^dstar (sim|check) .*/gm)!)("%s", (command) => {
  expect(run(process.execPath, packageFile("dist/cli/dstar.js"), ...command.split(" ").slice(1))).toContain(
    "control",
  );
});

it("passes the Node tests", () => {
  expect(run(process.execPath, "--test", "--test-reporter=tap", "app.test.mjs")).toMatch(/^# pass 2$/m);
});

it.skipIf(!findOnPath("busted"))("passes the busted test", () => {
  expect(run("busted", "--output=TAP", "app_spec.lua")).toMatch(/^ok 1/m);
});
