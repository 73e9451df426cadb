import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../fixtures/bench";
import { findProfile } from "../profiles";
import { RENAME_PART } from "../serial/espruino";
import { bootCode } from "./boot";
import { filesOf, planFlash } from "./plan";

function plan(files, options = {}, board = undefined) {
  const [entry] = Object.keys(files);
  const profile = findProfile(board ?? (entry.endsWith(".lua") ? "nodemcu-esp8266" : "espruino-pico"));
  return planFlash(join(folderWith(files), entry), profile, options);
}
const JS = "dstar dstar_stats dstar_wait";
const LUA = "dstar.lua dstar_setup.lua dstar_stats.lua";
const names = async (...args: Parameters<typeof plan>) =>
  filesOf(await plan(...args))
    .map(({ name }) => name)
    .join(" ");

test.each([
  [{ "a.js": `create({}); // policy: "dover", trace: 9\n/* "edf" */` }, `${JS} dstar_app`],
  [
    { "a.js": `print("http://x"); create({ policy: 'edf', "trace": 9 });` },
    `${JS} dstar_edf dstar_trace dstar_app`,
  ],
  [
    {
      "a.js": `require("Wifi"); require("./b");`,
      "b.js": `require("c")`,
      "c.js": `x = "dover"; require("./b")`,
    },
    `${JS} dstar_dover dstar_app ./b c`,
  ],
  [
    { "a.lua": `--[[ "edf"\nrequire "b" ]] local steps = require "dstar_steps" -- trace = 1`, "b.lua": "" },
    `${LUA} dstar_steps.lua dstar_app.lua`,
  ],
  [
    { "a.lua": `print("--") pcall(require, "lib.b")`, "lib/b.lua": `o.trace = 8` },
    `${LUA} dstar_trace.lua dstar_app.lua lib/b.lua`,
  ],
  [{ "a.js": `require("b")`, "modules/b.js": `require("c")`, "modules/c.js": "" }, `${JS} dstar_app b c`],
  [{ "a.lua": `require("b")`, "modules/b.lua": "", "stand-ins/c.lua": "" }, `${LUA} dstar_app.lua b.lua`],
  [{ "a.lua": `s.sleep(5) s.stats()` }, `${LUA} dstar_wait.lua dstar_app.lua`],
  [{ "a.js": `print('require("b")'); other.require("b")`, "b.js": "" }, `${JS} dstar_app`],
])("uploads only what the application needs: %j", async (files, expected) => {
  expect(await names(files)).toBe(expected);
});

test.each([
  [{ "a.js": `require("x")` }, "x"],
  [{ "a.js": `require("x")`, "stand-ins/x.js": "" }, "x"],
  [{ "a.js": "function f() { if (require(`x`)); }" }, "x"],
  [{ "a.js": `try { require("x"); } catch (e) { require("y"); }` }, "x? y"],
  [{ "a.js": `if (a) require("x"); a && require("y"); try { require("z"); } finally {}` }, "x? y? z"],
  [
    { "a.js": `Modules.addCached("x", ""); require("Storage").write("y", "1"); require("x"); require("y")` },
    "Storage",
  ],
  [{ "a.js": `Modules.addCached(name, ""); require("x")` }, "x?"],
  [
    { "a.lua": `require "x" pcall(require, "y") pcall(function() require("z") end) pcall(require("f"))` },
    "x y? z? f",
  ],
  [
    { "a.lua": `if require "x" then require "y" else dofile("z.lua") end dofile "w.lua"` },
    "x y? z.lua? w.lua",
  ],
  [{ "a.lua": `package.preload.x = f function package.preload.y() end require "x" require "y"` }, ""],
  [{ "a.lua": `file.putcontents("x.lua", "") package.loaded.y = nil require "x" require "y"` }, "y"],
  [{ "a.lua": `package.loaders[3] = fromNetwork require "x"` }, "x?"],
])("knows what only the board can supply, and what is guarded: %j", async (files, expected) => {
  const { needs } = (await plan(files)).application;
  expect(needs.map(({ name, guarded }) => name + (guarded ? "?" : "")).join(" ")).toBe(expected);
});

test("a module that --add brings is not looked for", async () => {
  const add = [join(folderWith({ "b.lua": "" }), "b.lua")];
  const planned = await plan({ "a.lua": `require "b"`, "modules/b.lua": "" }, { add });
  expect([planned.application.needs, planned.own.length, planned.added[0].name]).toEqual([[], 1, "b.lua"]);
});

test("slips are noted, in a module too", async () => {
  const { application } = await plan({
    "a.js": `require("b")`,
    "b.js": `\nrequire("dstar").create({ maxstep: 5 })`,
  });
  expect(application.slips).toEqual([expect.stringMatching(/b\.js, line 2: .*maxStep/)]);
});

test("--modules forces them", async () => {
  expect(await names({ "a.js": "1" }, { modules: ["dover"] })).toBe(`${JS} dstar_dover dstar_app`);
  expect(await names({ "a.js": "1" }, { modules: ["all"] })).toMatch(/dstar_dover .*dstar_edf .*dstar_trace/);
});

test("the application's bytes are kept, except for a byte-order mark or UTF-16", async () => {
  const bytesOf = async (content) => (await plan({ "a.lua": content })).own[0].bytes;
  const code = 'print("é")\r\n';
  const utf16 = Buffer.from(`\ufeff${code}`, "utf16le");
  for (const saved of [`\ufeff${code}`, utf16, Buffer.from(utf16).swap16()]) {
    expect((await bytesOf(saved)).toString()).toBe(code);
  }
  expect(await bytesOf(Buffer.from(code, "latin1"))).toEqual(Buffer.from(code, "latin1"));
});

test.each([
  [{ "a.lua": "print(1)" }, {}, "espruino-pico", "Espruino takes JavaScript (.js) or TypeScript"],
  [{ "a.lua": "\nif then" }, {}, undefined, "a.lua:2:"],
  [{ "a.js": "var { a } = b;" }, {}, undefined, "a.js:1: Espruino does not support"],
  [{ "a.js": "// a\rprint(1)" }, {}, undefined, "CR alone"],
  [{ "a.js": " \n" }, {}, undefined, "has no code"],
  [{ "a.js": `require("./gone")` }, {}, undefined, "gone.js: no such file"],
  [{ "a.js": `require("./stand-ins/b")`, "stand-ins/b.js": "" }, {}, undefined, "is a stand-in"],
  [{ "a.lua": `require("init")`, "init.lua": "" }, {}, undefined, "init.lua: flash needs this name"],
  [{ "a.js": `require("${"m".repeat(29)}")`, [`${"m".repeat(29)}.js`]: "" }, {}, undefined, "at most 28"],
  [{ "a.js": "1" }, { modules: ["stairs"] }, undefined, "there is no module dstar_stairs"],
  [{ "a.js": "1" }, { luac: "luac" }, undefined, "for NodeMCU"],
  [{ "a.lua": "print(1)" }, { luac: "no-such-luac" }, undefined, "can be run. To get luac.cross, see"],
  [{ "a.lua": "print(1)" }, { partition: true }, undefined, "needs --lfs and --luac"],
])("refuses %j %j before it touches a board", async (files, options, board, message) => {
  await expect(plan(files, options, board)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

test("Espruino's boot code is short enough to be copied into place in one write", () => {
  const longest = 0.0000012345678901234567;
  const margins = { overhead: longest, releaseOverhead: longest, dropOverhead: longest, maxStep: longest };
  expect(bootCode("js", margins, "dstar_app", [], true).length).toBeLessThanOrEqual(RENAME_PART);
});
