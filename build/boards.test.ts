import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { buildFile, checkSize } from "./boards";
import { minifyForEspruino } from "./espruino";

const only = (code) =>
  new Map([
    [packageFile("entry"), ts.transpile(code, { target: ts.ScriptTarget.ES2020 }).replace(/\blet\b/g, "var")],
  ]);

test.each([
  [
    "x.js",
    "export function create(a: number): number { return Math.random() + Number.isInteger(a); }",
    /Number/,
  ],
  ["x.js", "let a = 0; export function create(): number { a += create(); return a; }", /after the call/],
  ["x.lua", "export function create(): unknown { return new Error('x'); }", /__TS__New/],
  ["x.lua", "export function create(a: number): number { return a * 0.5; }", /0\.5 is not a 32-bit integer/],
  ["x.lua", "export function create(a: number): number { return a & 1; }", /Bitwise/],
])("building %s fails on %s", async (name, code, problem) => {
  await expect(buildFile(name, "entry.ts", only(code))).rejects.toThrow(problem);
});

test.each([
  ["espruino/dstar.js", 13312],
  ["nodemcu/dstar.lua", 17408],
])("%s may have %i bytes, and no more", (name, limit) => {
  const built = readFileSync(packageFile("dist", name), "utf8");
  expect(() => checkSize(name, built.padEnd(limit))).not.toThrow();
  expect(() => checkSize(name, built.padEnd(limit + 1))).toThrow(`its limit is ${limit}`);
});

test("a variable of a loop's body does not hide the loop's own from its update, in Lua", async () => {
  const source = `export function total(): number {
    let sum = 0;
    for (let i = 0; i < 3 && sum < 99; i++) { const i = 10; sum += i; }
    return sum;
  }`;
  const sources = new Map([[packageFile("entry"), ts.transpile(source, { target: ts.ScriptTarget.ES2020 })]]);
  const input = `print((function() ${await buildFile("x.lua", "entry.ts", sources)} end)().total())`;
  expect(execFileSync("lua5.1", { input, encoding: "utf8" })).toBe("30\n");
});

test("no string follows a block, since Espruino would read it as empty if it skipped that", async () => {
  const code = await minifyForEspruino(`exports.tell = function (event) {
    if (event === "start") { print(1); print(2); }
    if (event !== "released") print(event);
  };`);
  expect(code).toContain('};"released"');
});

test("no function is declared behind a return, since Espruino hoists none", async () => {
  const code = await minifyForEspruino(`exports.watch = function (isStopped) {
    if (isStopped) return;
    function mask(time) { print(time); setTimeout(mask, time); }
    print(1);
    return function () { mask(1); mask(2); };
  };`);
  expect(code.search(/function \w+\(/)).toBeGreaterThan(0);
  expect(code.search(/function \w+\(/)).toBeLessThan(code.indexOf("return"));
});
