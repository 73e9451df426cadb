import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { buildFile, checkSize } from "./boards";
import { inline } from "./inline";

const only = (code) => new Map([[packageFile("entry.ts"), code]]);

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
  await expect(buildFile(name, "entry.ts", { js: only(code), lua: only(code) })).rejects.toThrow(problem);
});

test.each([
  ["espruino/dstar.js", 6144],
  ["nodemcu/dstar.lua", 8192],
])("%s may have %i bytes, and no more", (name, limit) => {
  const built = readFileSync(packageFile("dist", name), "utf8");
  expect(() => checkSize(name, built.padEnd(limit))).not.toThrow();
  expect(() => checkSize(name, built.padEnd(limit + 1))).toThrow(`its limit is ${limit}`);
});

test("inlining goes by target, and refuses an argument that it would evaluate twice", () => {
  const source = "/** @inline lua */\nfunction twice(n: number): void { use(n, n); }\n";
  const inlined = (call, target) => [...inline(only(source + call), target).values()][0].trim();
  expect(inlined("twice(a + 1);", "lua")).toBe("{ use((a + 1), (a + 1)); }");
  expect(inlined("twice(a + 1);", "js")).toContain("twice(a + 1)");
  expect(() => inlined("twice(next());", "lua")).toThrow("cannot inline twice(next())");
});
