import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../fixtures/bench";
import { findProfile } from "../profiles";
import { bootCode } from "./boot";
import { planFlash } from "./plan";

function plan(files, options = {}, board = undefined) {
  const [entry] = Object.keys(files);
  const profile = findProfile(board ?? (entry.endsWith(".lua") ? "nodemcu-esp8266" : "espruino-pico"));
  return planFlash(join(folderWith(files), entry), profile, options);
}
const names = async (...args: Parameters<typeof plan>) =>
  (await plan(...args)).files.map(({ name }) => name).join(" ");

test.each([
  [{ "a.js": `create({}); // policy: "dover", trace: 9\n/* "edf" */` }, "dstar dstar_app"],
  [
    { "a.js": `print("http://x"); create({ policy: 'edf', "trace": 9 });` },
    "dstar dstar_edf dstar_trace dstar_app",
  ],
  [
    {
      "a.js": `require("Wifi"); require("./b");`,
      "b.js": `require("c")`,
      "c.js": `x = "dover"; require("./b")`,
    },
    "dstar dstar_dover dstar_app ./b c",
  ],
  [
    { "a.lua": `--[[ "edf"\nrequire "b" ]] local steps = require "dstar_steps" -- trace = 1`, "b.lua": "" },
    "dstar.lua dstar_steps.lua dstar_app.lua",
  ],
  [
    { "a.lua": `print("--") pcall(require, "lib.b")`, "lib/b.lua": `o.trace = 8` },
    "dstar.lua dstar_trace.lua dstar_app.lua lib/b.lua",
  ],
])("uploads only what the application needs: %j", async (files, expected) => {
  expect(await names(files)).toBe(expected);
});

test("--modules forces them", async () => {
  expect(await names({ "a.js": "1" }, { modules: ["dover"] })).toBe("dstar dstar_dover dstar_app");
  expect(await names({ "a.js": "1" }, { modules: ["all"] })).toMatch(/dstar_dover .*dstar_edf .*dstar_trace/);
});

test("the application's bytes are kept, except for a byte-order mark or UTF-16", async () => {
  const bytesOf = async (content) => (await plan({ "a.lua": content })).files.at(-1).bytes;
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
  [{ "a.lua": `require("init")`, "init.lua": "" }, {}, undefined, "init.lua: flash needs this name"],
  [{ "a.js": `require("${"m".repeat(29)}")`, [`${"m".repeat(29)}.js`]: "" }, {}, undefined, "at most 28"],
  [{ "a.js": "1" }, { modules: ["steps"] }, undefined, "there is no module dstar_steps"],
  [{ "a.js": "1" }, { luac: "luac" }, undefined, "for NodeMCU"],
  [{ "a.lua": "print(1)" }, { luac: "no-such-luac" }, undefined, "not a program"],
])("refuses %j %j before it touches a board", async (files, options, board, message) => {
  await expect(plan(files, options, board)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

test("Espruino's boot code is short enough to be copied into place in one write", () => {
  const longest = 0.0000012345678901234567;
  expect(bootCode("js", { overhead: longest, maxStep: longest }, "dstar_app", []).length).toBeLessThanOrEqual(
    512,
  );
});
