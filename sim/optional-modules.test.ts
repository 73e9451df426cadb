/** Runs each way of writing an application, and compares what it loads with what was foreseen. */
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { findLua } from "./interpreters";
import { optionalModulesFor } from "./optional-modules";
import { packageFile } from "./paths";
import { VirtualEspruino } from "./virtual/espruino/board";

function loadedByJs(source: string): string[] {
  const board = new VirtualEspruino();
  const loaded: string[] = [];
  board.global.require = (name) => (loaded.push(name), board.require(name));
  board.evaluate(source);
  board.run(100);
  expect([...board.errors, ...board.output]).toEqual([]);
  return loaded;
}

function loadedByLua(source: string): string[] {
  const program = `
    local board = dofile("firmware/fixtures/nodemcu.lua").open("esp8266", {})
    assert(load(io.read("a"), "app", "t", setmetatable({}, { __index = board.globals })))()
    board.run(100)
    assert(#board.printed == 0, board.printed[1])
    print(table.concat(board.loaded, " "))`;
  const options = { cwd: packageFile(), input: source, encoding: "utf8" } as const;
  return execFileSync(findLua(), ["-e", program], options).split(/\s+/);
}

const js = (code, options = "") =>
  `var s = require("dstar").create(${options}); function f() {}
  var t = s.task({ cost: 1, deadline: 50, run: f }); ${code}`;
const lua = (code, options = "") =>
  `local s = require("dstar").create(${options}) local function f() end
  local t = s.task{ cost = 1, deadline = 50, run = f } ${code}`;

/** Nothing but what they load is uploaded for these. */
const PLAIN = {
  js: [
    js(`s.every(t, 100, 0); s.watch(t, 4, "both", 0); [1].every(f);`, "{ capacity: 16, trace: false }"),
    js(`s.task({ "cost": 1, 'deadline': 9, critical: false, run: () => "} sleep( { first: é" });`),
    js("", `{ policy: "triage", capacity: 17 }`),
    js(`require("dstar").create({ capacity: 17 });`, `{ policy: "triage" }`),
    js("", "{ policy: `edf`, trace: 8 }"),
    `var POLICY = "dover", options = {}; options.policy = POLICY; ${js("", "options")}`,
    js(`s.task({ cost: 1, deadline: 9, critical: true, wait: 0, run: f });`),
    js(`s.every(t, 100, 0, { first: 5 }); s.release(t, 0);`),
    js(`s.release(t, 0, 2); s.stats();`),
    js(`s\n.after(t, 5); s.watch(t, 4, "both", 0, { debounce: 5 });`),
    js(`s.every(s.task({ run: function () { return s["sleep"](5); } }), 100);`),
    js(`s.task({ deadline: 9, run: function () { return { cost: 1 }; } });`),
    js(`s.task({ cost: 1, run: function () { f("{"); var a, deadline = 5, b; } });`),
    js(`s.task({ cost: 1, deadline: 9, atLeast: 900, run: f }); s.idleFor();`),
    js(
      `E = { on: f, enableWatchdog: f }; process = { env: {} }; s.task({ cost: 1, watchdog: 9000, run: f });`,
    ),
    js(`var times = 2; s.every(t, 100, 0, { times }); s.watch(t, 4, "rising", 0, { merge: true });`),
    js(`s.cancel(s.every(t, 100), true);`),
  ],
  lua: [
    lua(`node.task.post(f) local nap = node.sleep tmr.create() s.every(t, 100) -- s.sleep(5)`),
    lua("", `{ ["policy"] = [[triage]]; capacity = 0x20 }`),
    lua(`s.task{ cost = 1; run = function() local a, deadline = 5, 6 end }`),
    lua(`s.task{ run = f, deadline = 9, cost = nil }`),
    lua(`s.setPeriod(s.every(t, 100), 50) s.watch(t, 4, "both", nil, { shared = true })`),
    lua(`local nap = s.sleep s.release(s.task{ cost = 1, deadline = 50, run = function() nap(5) end })`),
    lua(`s.task{ cost = 1, atLeast = 900, watchdog = 9000, run = f } s.idleFor()`),
    lua(`s.every(t, 100, nil, { times = 2 }) s.watch(t, 4, "rising", nil, { merge = true })`),
    lua(`s.cancel(s.every(t, 100), true)`),
  ],
};

/** These hide what they need. */
const INDIRECT = {
  js: [
    js(`var declare = s.task; declare({ run: f });`),
    js(`var { task, after } = s; task({ run: f }); after(t, 5);`),
    js(`s["task"]({ run: f }); [{ run: f }].map(s.task);`),
    js(`function add(cost) { s.task({ cost, deadline: 9, run: f }); } add();`),
    js(`var wait = 5, critical = true; s.task({ cost: 1, deadline: 9, run: f, wait, critical });`),
    js(`s.task({ cost: 1, deadline: 9, run: f, ...{ cost: undefined } });`),
    js(`s.release(...[t, 0, 2]);`),
    js(`s.release.apply(s, [t, 0, 2]);`),
    js(`var { cancel, watch } = s; cancel(watch(t, 4, "both", 0, {}), true);`),
    js(`var how = "after"; s[how](t, 5);`),
    js("", `JSON.parse('{ "policy": "edf", "trace": 4, "capacity": 30 }')`),
    js("", `{ policy: "tri" + "age", capacity: 4 * 8 }`),
    js("", `{ policy: JSON.parse('"edf"') || "triage" }`),
  ],
  lua: [
    lua(`local task = s.task task{ run = f }`),
    lua(`pcall(s.task, { run = f }) pcall(s.release, t, nil, 2)`),
    lua(`local function start(...) s.release(...) end start(t, nil, 2)`),
    lua(`local d = { cost = 1, deadline = 9, run = f } d["wait"], d.critical = 5, true s.task(d)`),
    lua("", `{ policy = ("EDF"):lower() }`),
  ],
};

describe.each([
  ["js", loadedByJs],
  ["lua", loadedByLua],
] as const)("an application in %s", (language, run) => {
  const loadedBy = (source) => [...new Set(run(source))].filter((name) => /^dstar_(?!setup)/.test(name));

  it.each(PLAIN[language])("gets just the modules that it loads: %#", (source) => {
    expect(optionalModulesFor(source).sort()).toEqual(loadedBy(source).sort());
  });

  it.each(INDIRECT[language])("gets at least the modules that it loads: %#", (source) => {
    const loaded = loadedBy(source);
    expect(loaded).not.toEqual([]);
    expect(optionalModulesFor(source)).toEqual(expect.arrayContaining(loaded));
  });
});

it("names every built module that the scheduler loads, for code that it cannot read", () => {
  const built = readdirSync(packageFile("dist/espruino")).flatMap(
    (name) => /^dstar_(?!steps)\w+(?=\.js$)/.exec(name) ?? [],
  );
  expect(optionalModulesFor("not a program").sort()).toEqual(built.sort());
});
