import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { findLua, nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { Bench, dstar, folderWith, linux, standIn, RETRY } from "../fixtures/bench";
import { findProfile } from "../profiles";
import { bundle } from "./bundle";

vi.setConfig({ maxConcurrency: 8 });

const JS = {
  "app.js": `var s = require("dstar").create({ policy: "edf", overhead: 1000 }), mark = "!";
    var words = require("words");
    s.release(s.task({ cost: 5, deadline: 60000, run: function () { print(words.say(), global.mark); } }));
    require("Storage"); // ends in a comment`,
  // It needs the application's global, so it must not be evaluated before its require.
  "modules/words.js": `var end = mark; exports.say = function () { return "é \\\\ \\"" + '}' + end; }; // too`,
};
const LUA = {
  "app.lua": `#!/usr/bin/lua\nlocal s = require("dstar").create{ policy = "edf" }
    s.release(s.task{ cost = 5, deadline = 60000, run = function() print(require("lib.words").say) end }) -- end`,
  "modules/lib/words.lua": `return { say = "é ]] " .. ... } -- too`,
};

function make(files, board, options = {}) {
  const profile = typeof board === "string" ? findProfile(board) : board;
  return bundle(join(folderWith(files), Object.keys(files)[0]), profile, options);
}

describe.concurrent("a bundle runs", () => {
  for (const kind of ["espruino-puck", "espruino-esp32c3"].flatMap((board) => [
    standIn(board),
    linux(board),
  ])) {
    test.skipIf(kind.missing)(`as ${kind.board}'s boot code, on ${kind.title}`, RETRY, () =>
      Bench.wired(kind, async (bench) => {
        const { code } = await make(JS, kind.board);
        await bench.store({ ".bootcde": code });
        await bench.powerCycle();
        await bench.hears(`é \\ "}! !`);
      }),
    );
  }

  const esp32 = linux("espruino-esp32");
  test.skipIf(esp32.missing)("on an ESP32 without pointing into Storage", RETRY, () =>
    Bench.wired(esp32, async (bench) => {
      const erase = `setTimeout(function () { require("Storage").eraseAll(); setTimeout(after, 1); }, 1);
        function after() { print("all", require("words").say(), !!require("dstar").create()); }`;
      const files = { ...JS, "app.js": `${JS["app.js"]}\n${erase}` };
      await bench.store({ ".bootcde": (await make(files, esp32.board)).code });
      await bench.powerCycle();
      await bench.hears(`all é \\ "}! true`);
    }),
  );

  test.for([findLua(), ...nodemcuLuacs()].map((lua, index) => [index, lua]))(
    "on Lua %i",
    async ([index, lua]) => {
      // An integer build cannot compile a fraction.
      const { code } = await make(LUA, { ...findProfile("nodemcu-esp8266"), overhead: 0.4 });
      const simulator = JSON.stringify(packageFile("sim", "virtual") + "/");
      const folder = folderWith({
        "bundle.lua": code,
        "run.lua": `local board = loadfile(${simulator} .. "dstar_board.lua")(${simulator}).new()
        dofile("bundle.lua") board.run(100)`,
      });
      const printed = execFileSync(lua, [...(index > 0 ? ["-e"] : []), "run.lua"], {
        cwd: folder,
        encoding: "utf8",
      });
      expect(printed).toContain("é ]] lib.words");
    },
  );
});

test("it has just the modules in use, and the Web IDE finds none of them to download", async () => {
  const { code } = await make(JS, "espruino-puck");
  const names = [...code.matchAll(/^dstar_modules\["(\w+)"\]/gm)].map(([, name]) => name);
  expect(names).toEqual(expect.arrayContaining(["dstar", "dstar_edf", "dstar_stats", "dstar_wait", "words"]));
  expect(names).not.toContain("dstar_dover");
  expect(code.match(/require\("\w*"/g)).toEqual(['require("Storage"']);
});

test("a module that is nowhere is an error, unless it is guarded or forced", async () => {
  const files = { "a.js": `require("Wifi");\nrequire("sched")` };
  await expect(make(files, "espruino-pico")).rejects.toThrow(`a.js:2: require("sched"): no such module`);
  expect((await make(files, "espruino-pico", { force: true })).notes).toEqual([
    expect.stringContaining("sched"),
  ]);
  expect((await make({ "a.lua": `pcall(require, "x")` }, "nodemcu-esp32")).notes).toHaveLength(1);
});

test("stand-ins stay out", async () => {
  const files = {
    "a.js": `require("Wifi"); require("dht")`,
    "Wifi.js": "fake()",
    "stand-ins/dht.js": "fake()",
  };
  const { code, notes } = await make({ ...files, "modules/dht.js": "real()" }, "espruino-banglejs2");
  expect(code.match(/fake|real\(/g)).toEqual(["real("]);
  expect(notes).toEqual([
    expect.stringContaining("Wifi.js"),
    expect.stringContaining("the watch's boot code"),
  ]);
});

test("text in another encoding is refused, not garbled", async () => {
  await expect(make({ "a.lua": Buffer.from('print("é")', "latin1") }, "nodemcu-esp32")).rejects.toThrow(
    "not UTF-8",
  );
});

test("dstar bundle prints it, and writes over none of its inputs", async () => {
  const folder = folderWith(JS);
  const run = (...more) => dstar(["bundle", "app.js", "--board", "espruino-puck", ...more], folder);
  const [printed, clash] = await Promise.all([run(), run("--out", "modules/words.js")]);
  expect(printed.stdout).toBe((await make(JS, "espruino-puck")).code);
  expect([clash.status, readFileSync(join(folder, "modules/words.js"), "utf8")]).toEqual([
    2,
    JS["modules/words.js"],
  ]);
});

test("a bundle says when its scheduler is too much for a C3", async () => {
  const notesFor = async (modules, board) =>
    (
      await make({ "app.js": `require("dstar").create({ policy: "triage" })` }, board, { modules })
    ).notes.join();
  expect(await notesFor(["all"], "espruino-esp32c3")).toMatch(
    /and the board has 3,400\. dstar flash needs less\..*enableBLE/,
  );
  expect(await notesFor([], "espruino-esp32c3")).toBe("");
  expect(await notesFor(["all"], "espruino-pico")).toBe("");
});
