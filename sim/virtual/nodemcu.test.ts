import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { nodemcuLuacs } from "../interpreters";
import { packageFile } from "../paths";

const folder = mkdtempSync(join(tmpdir(), "dstar-board-"));
afterAll(() => rmSync(folder, { recursive: true }));

const read = (name) => readFileSync(packageFile("sim", "virtual", name), "utf8");

// NodeMCU's VMs cannot load busted.
const PROGRAM = `
local function dofile() ${read("dstar_board.lua")} end
local passed, failed = 0, 0
local function describe(_, body) body() end
local function it(name, body)
  local ok, problem = pcall(body)
  if ok then passed = passed + 1 else failed = failed + 1 print(name, problem) end
end
local assert = {
  equal = function(a, b) if a ~= b then error(tostring(a) .. " ~= " .. tostring(b), 2) end end,
  truthy = function(value) if not value then error("not true", 2) end end,
}
local function spec() ${read("dstar_board_spec.lua")} end
spec()
print(passed .. " passed, " .. failed .. " failed")`;

describe.skipIf(nodemcuLuacs().length === 0)("the virtual NodeMCU on NodeMCU's own VMs", () => {
  it.each(nodemcuLuacs())("passes its spec on %s", (luac) => {
    writeFileSync(join(folder, "spec.lua"), PROGRAM);
    const { stdout, stderr } = spawnSync(luac, ["-e", "spec.lua"], { cwd: folder, encoding: "utf8" });
    expect(stdout + stderr).toMatch(/^[1-9]\d+ passed, 0 failed\s*$/);
  });
});
