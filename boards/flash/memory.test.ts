import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { folderWith } from "../fixtures/bench";
import { findProfile } from "../profiles";
import { memoryFor } from "./memory";
import { planFlash } from "./plan";

/** Returns the numbers that `code` prints, on NodeMCU's own VM. `modules` are beside it, as stripped bytecode. */
function run(luac, code, modules = []) {
  const used = `local function used() collectgarbage() collectgarbage() return collectgarbage("count") * 1024 end`;
  const cwd = folderWith({ "main.lua": `${used}\n${code}` });
  for (const name of modules)
    execFileSync(luac, ["-s", "-o", name, packageFile(`dist/nodemcu/${name}.lua`)], { cwd });
  return execFileSync(luac, ["-e", "main.lua"], { cwd, encoding: "utf8", input: "" }).split("\t").map(Number);
}

/** As on an ESP8266: 5.1, with floats and 32-bit pointers. */
const luac = nodemcuLuacs().find(
  (one) =>
    run(one, "local t = {} local before = used() for i = 1, 64 do t[i] = 0 end print(used() - before)")[0] ===
    768,
);

const BARE = `s = require("dstar").create()`;

async function leastFor(code, options = {}) {
  const profile = findProfile("nodemcu-esp8266");
  const plan = await planFlash(join(folderWith({ "a.lua": code }), "a.lua"), profile, options);
  return (await memoryFor(plan, profile, { blockSize: 1, holdsCode: false })).least;
}

test("a Lua application's own data counts, and the scheduler's code unless that is in LFS", async () => {
  const [bare, inLfs] = [await leastFor(BARE), await leastFor(BARE, { lfs: true })];
  expect(bare - inLfs).toBeGreaterThan(20_000);
  expect((await leastFor(`${BARE} text = ("x"):rep(9000)`)) - bare).toBeCloseTo(9000, -3);
});

test("one that cannot start on the virtual board is weighed by its code", async () => {
  const code = `ucg.init() text = "${"x".repeat(9000)}"`;
  expect(await leastFor(code)).toBeGreaterThan((await leastFor(BARE)) + 9000);
});

test("with no Lua, the scheduler's own file still counts", async () => {
  const weighed = await leastFor(BARE);
  vi.stubEnv("PATH", "");
  vi.stubEnv("DSTAR_LUA", "");
  const least = await leastFor(BARE).finally(() => vi.unstubAllEnvs());
  expect(least / weighed).toSatisfy((share) => share > 0.7 && share <= 1);
});

/** Lua's own count leaves out the allocator's headers, which are about a seventh more. */
const isNear = (ratio) => ratio > 1 && ratio < 1.35;

describe.skipIf(!luac).each(["dstar", "triage"])("%s on a 32-bit luac.cross 5.1", (policy) => {
  const app = `local s = require("dstar").create{ policy = "${policy}" }
    for i = 1, 4 do s.task{ cost = 5, deadline = 50, run = print } end`;
  const modules = ["dstar", "dstar_setup", ...(policy === "triage" ? ["dstar_triage"] : [])];
  const measure = () =>
    run(
      luac,
      `tmr = { now = function() return 0 end, create = function() return { register = type } end }
      node = { task = {} }
      local start = used()
      for _, name in ipairs{ "${modules.join('", "')}" } do package.preload[name] = loadfile(name) end
      local loaded = used()
      ${app}
      print(used() - start, used() - loaded)`,
      modules,
    );

  test("takes about what flash expects, in LFS and out of it", async () => {
    const [inHeap, inLfs] = measure();
    expect((await leastFor(app)) / inHeap).toSatisfy(isNear);
    expect((await leastFor(app, { lfs: true })) / inLfs).toSatisfy(isNear);
  });

  test.runIf(policy === "dstar")("keeps within 16 KB, its code aside", () => {
    expect(measure()[1]).toBeLessThanOrEqual(16 * 1024);
  });
});
