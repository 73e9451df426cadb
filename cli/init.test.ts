import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it } from "vitest";
import { packageFile } from "../sim/paths";

// build/package.test.ts installs the starters and runs their tests.

let cwd;
beforeEach(() => void (cwd = fs.mkdtempSync(join(tmpdir(), "dstar-init-"))));
afterEach(() => fs.rmSync(cwd, { recursive: true }));

const init = (...args) =>
  spawnSync(process.execPath, [packageFile("dist/cli/dstar.js"), "init", ...args], { cwd, encoding: "utf8" });
const read = (name) => fs.readFileSync(join(cwd, name), "utf8");
const list = (name = ".") => fs.readdirSync(join(cwd, name)).sort();

it("writes an Espruino project that depends on this copy", () => {
  expect(init().status).toBe(0);
  expect(list()).toEqual([".gitignore", "README.md", "app.js", "app.test.mjs", "burst.json", "package.json"]);
  expect(JSON.parse(read("package.json")).devDependencies).toEqual({
    "dstar-scheduler": `file:${packageFile()}`,
  });
});

it("makes the folder, with a name that npm accepts and a command that a shell does", () => {
  const { stdout } = init("new/Ann's Oven", "--platform", "nodemcu");
  expect(list("new/Ann's Oven")).toEqual(expect.arrayContaining(["app.lua", "app_spec.lua"]));
  expect(JSON.parse(read("new/Ann's Oven/package.json")).name).toBe("ann-s-oven");
  expect(stdout).toContain(`cd 'new/Ann'\\''s Oven'`);
});

it.each([
  ["nodemcu-esp8266", " --lfs --luac luac.cross --partition"],
  ["nodemcu-esp32", ""],
])("tells the owner of a %s how to flash it", (board, options) => {
  init("--board", board);
  expect(read("README.md")).toContain(`flash app.lua --board ${board}${options}\n`);
  expect(read("README.md").includes("ESP8266")).toBe(options !== "");
});

it("keeps a project's own package.json, and says how to add the package", () => {
  fs.writeFileSync(join(cwd, "package.json"), "{}");
  const { status, stdout, stderr } = init();
  expect([status, read("package.json")]).toEqual([0, "{}"]);
  expect(stderr).toContain("kept your own package.json");
  expect(stdout).toContain("npm install --save-dev ");
});

it.each([
  ["a file", (path) => fs.writeFileSync(path, "mine")],
  ["a link that leads nowhere", (path) => fs.symlinkSync("elsewhere", path)],
])("writes nothing if %s is in the way", (_, make) => {
  make(join(cwd, "burst.json"));
  const { status, stderr } = init();
  expect([status, list()]).toEqual([2, ["burst.json"]]);
  expect(stderr).toContain("already has burst.json");
});

it.each([
  [["notes"], "it is not a folder"],
  [["notes/inner"], "it is not a folder"],
  [[""], "is empty"],
  [["--platform", "arduino"], "espruino, nodemcu"],
  [["--board", "uno"], "espruino-esp32, "],
  [["--board", "espruino-pico", "--platform", "nodemcu"], "is no board for"],
])("refuses %j", (args, cause) => {
  fs.writeFileSync(join(cwd, "notes"), "mine");
  const { status, stderr } = init(...args);
  expect([status, list(), read("notes")]).toEqual([2, ["notes"], "mine"]);
  expect(stderr).toContain(cause);
});
