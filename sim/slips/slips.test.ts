import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { packageFile } from "../paths";
import { twins } from "../virtual/fixtures/twins";
import { findSlips } from ".";
import { KNOWN, unknownName } from "./wording";

const JS = 'var s = require("dstar").create();\n';
const LUA = 'local s = require("dstar").create()\n';
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe("a name", () => {
  it.each([
    ["create", "maxstep", "Did you mean maxStep?"],
    ["create", "on_error", "Did you mean onError?"],
    ["task", "dedline", "Did you mean deadline?"],
    ["task", "priority", "Did you mean value?"],
    ["task", "maxStep", "It is an option of create"],
    ["task", "period", "second argument of every"],
    ["watch", "xyzzy", "of debounce, shared"],
    ["task", "\x1b[2J", "\\u001b"],
  ] as const)("that %s does not read, %j, gets a hint", (taker, key, hint) => {
    expect(unknownName(taker, key)).toContain(hint);
  });

  it.each([
    ["create", "Options"],
    ["task", "TaskDefinition"],
  ])("is known to %s if the API declares it", (taker, type) => {
    const api = readFileSync(packageFile("firmware/api.ts"), "utf8");
    const [body] = new RegExp(`^export interface ${type}\\b.*?^}`, "ms").exec(api)!;
    const declared = [...body.matchAll(/^ {2}(\w+)\??:/gm)].map(([, name]) => name);
    expect(declared.length).toBeGreaterThan(5);
    expect(KNOWN[taker]).toEqual(expect.arrayContaining(declared));
  });
});

describe("the source", () => {
  it("shows options that are in the argument's place", () => {
    const code = `${JS}s.every(t, 9, { times: 2 });\ns.watch(t, 4, "both", { merge: true });\ns.every(t, 9, { times: 2, pin: 4 });`;
    expect(findSlips(code, "a.js", "js")).toEqual(
      like(/line 2: the options of every/, /line 3: .* of watch/),
    );
  });

  it("shows slips in JavaScript", () => {
    const code = `${JS}s.every(s.task({ name: "n", cost: 1,\n  dedline: 5, run: () => n++ }), 9, 0, { frist: 1 });\nrequire("dstar").create();`;
    expect(findSlips(code, "a.js", "js")).toEqual(
      expect.arrayContaining(
        like(
          /^a.js, line 3: "dedline"/,
          /line 3: "frist"/,
          /line 3: the run of "n" returns a number/,
          /line 4: .*second scheduler/,
        ),
      ),
    );
    expect(findSlips(code, "a.ts", "js")[0]).toMatch(/^a.ts: /);
  });

  it("shows slips in Lua", () => {
    const code = `local dstar = require "dstar"\nlocal s = dstar:create{}\ns.task{ cost = 1, Value = 2, run = function()\n return 0 end }\ns:stop()`;
    expect(findSlips(code, "a.lua", "lua")).toEqual(
      like(
        /line 2: create is called with a colon/,
        /line 3: "Value"/,
        /line 4: the run of "task" returns a number/,
        /line 5: stop is/,
      ),
    );
  });

  it.each([
    ["js", `${JS}other.task({ odd: 1 }); Object.create({ odd: 1 });`],
    [
      "js",
      `${JS}s.task({ run: () => n++ }); s.task({ cost: 1, run() { list.map(function () { return 1; }); return n < 2; } });`,
    ],
    ["js", 'if (a) s = require("dstar").create(); else s = require("dstar").create({ k: 2 });'],
    ["js", "var = ("],
    ["lua", `${LUA}timer:stop() server:listen(80, function(s) s:stop() end)`],
    ["lua", "local = ("],
  ] as const)("shows none in %s: %j", (language, code) => {
    expect(findSlips(code, "a", language)).toEqual([]);
  });
});

describe.each(["espruino", "nodemcu-esp8266"] as const)("a run on %s", (platform) => {
  const { run } = twins(platform);

  it("notes what the source hides, and each slip once", async () => {
    const lines = [
      `var count = 7; var fields = { name: "a", cost: 1, deadline: 20, prio: 1, run: function () { return count; } };`,
      `s.every(s.task(fields), 500);`,
      `setTimeout(function () { require("dstar").create(); }, 100);`,
    ];
    expect((await run(lines, {}, "maxstep: 5")).notes).toEqual(
      like(
        /line 1: "maxstep"/,
        /line 3: "prio"/,
        /line 3: the run of "a" returns a number/,
        /line 4: .*second scheduler/,
      ),
    );
  });

  it("notes tasks that share a name, if they lose work", async () => {
    const lines = (deadline) =>
      Array(2).fill(`s.release(s.task({ cost: 5, deadline: ${deadline}, run: function () {} }));`);
    expect((await run(lines(500))).notes).toEqual([]);
    expect((await run(lines(1))).notes).toEqual(like(/line 3: the tasks called "task" are counted together/));
  });

  it("notes far more steps than were declared, and a task that nothing asked for", async () => {
    // Time for some hundreds of steps.
    const deadline = platform === "espruino" ? 500 : 100;
    const { notes } = await run([
      `s.release(s.task({ name: "publish", cost: 5, deadline: ${deadline}, run: function () { return true; } }));`,
      `s.release(s.task({ name: "honest", cost: 5, deadline: 500, steps: 40, run: function (step) { return step < 39; } }));`,
      `s.watch(s.task({ name: "alarm", cost: 5, deadline: 50, run: print }), 5);`,
    ]);
    expect(notes).toEqual(
      like(
        /line 2: the run of "publish" was called \d{3} times for one job, which declares 1 step/,
        /nothing asked for a job of "alarm"/,
      ),
    );
  });
});

describe("a run in Lua", () => {
  const { run } = twins("nodemcu-esp8266");

  it("notes a colon that only the run shows, although the call then fails", async () => {
    const notes: string[] = [];
    const failed = run(["var t = { s };", "t[1]:task({ cost: 1 });"], { note: (line) => notes.push(line) });
    await expect(failed).rejects.toThrow("must be");
    expect(notes).toEqual(like(/line 3: task is called with a colon/));
  });
});
