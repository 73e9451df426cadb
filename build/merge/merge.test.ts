import ts from "typescript";
import { expect, test } from "vitest";
import { bundleForEspruino } from "../espruino";
import { merge } from ".";

const merged = (code, target: "js" | "lua" = "js") =>
  merge("/entry.ts", new Map([["/entry.ts", code]]), target);

function run(code) {
  const exports: any = {};
  const log: unknown[] = [];
  new Function("exports", code)(exports);
  return { result: exports.create((item) => (log.push(item), item)), log };
}

const plainly = (code) =>
  ts.transpile(code, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2020 });

const COUNTER =
  "/** @singleton */\ninterface Counter { n: number; step: number; add: () => number; late: number }\n";

/** Each case has a function or a member named `gone`, or one named `kept`. */
test.each(
  Object.entries({
    "a callee whose locals have the caller's names":
      "function gone(a) { const b = a + 1; return b * 2; }\nexport function create(say) { const a = 10, c = 1; const b = gone(c); return say(a + b); }",
    "a callee that mentions what the caller hides":
      "const size = [3];\nfunction gone() { return size[0]; }\nexport function create(say) { const size = [say(4)]; return gone() + size[0]; }",
    "arguments with effects, once and in order":
      "function gone(a, b) { return b + a + a; }\nexport function create(say) { return gone(say(1), say(2)); }",
    "an argument that is not read":
      "function gone(a) { return 1; }\nexport function create(say) { return gone(say(1)); }",
    "an argument that the callee changes":
      "export function create(say) { let n = 1; function gone(a) { n *= 5; say(a); } gone(n); return n; }",
    "an argument that a call in the callee changes":
      "export function create(say) { let n = 1; const up = () => n++; function kept(a) { return up() + up() + a; } return say(1 + kept(n)); }",
    "an argument that a closure reads later":
      "function gone(a) { return () => a; }\nexport function create(say) { let n = 1; const get = gone(n); n >>= 1; return say(get()) + get() + n; }",
    "an argument that is an object":
      "function gone(a) { return a === a; }\nexport function create(say) { return gone({}); }",
    "a parameter that is assigned":
      "function gone(a) { a++; return a; }\nexport function create(say) { const n = say(1); const m = gone(n); return n + m; }",
    "an unset local, in a loop":
      "function gone(say, i) { let a; say(a); a = i; say(a); }\nexport function create(say) { for (let i = 0; i < 2; i++) gone(say, i); }",
    "a call that only sometimes happens":
      "function kept(say) { say(1); return 2; }\nexport function create(say) { return say(0) && kept(say); }",
    "a call that is all of an arrow function":
      "function gone(say) { say(1); return 2; }\nexport function create(say) { return [0].map(() => gone(say)); }",
    "an early return":
      "function kept(say) { if (say(1)) return; say(2); }\nexport function create(say) { kept(say); return say(3); }",
    recursion:
      "function kept(n) { return n < 2 ? 1 : n * kept(n - 1); }\nexport function create(say) { return kept(say(5)); }",
    "a function that is tagged to stay":
      "/** @outline js */\nfunction kept(say) { say(1); }\nexport function create(say) { kept(say); }",
    "a function that is pasted twice":
      "/** @inline */\nfunction gone(say, a) { const b = a; let c = b; c++; say(c); }\nexport function create(say) { gone(say, 1); gone(say, 5); }",
    "a record's members": `${COUNTER}function make(): Counter { const c = { n: 1, gone: () => (c.n += c.step) } as Counter; c.step = 2; return c; }
      export function create(say) { const c = make(); say(c.late); c.late = c.gone() + c.gone(); c.late++; return [c.n, c.late]; }`,
    "a record that is compared": `${COUNTER}export function create(say) { const c: Counter = { gone: 1 }; const owners = [c, {}];
      return [owners.map((owner) => owner === c), say(c.gone)]; }`,
    "a record that is lent": `${COUNTER}export function create(say) { const c: Counter = { kept: 1, step: 2 };
      say(c).kept += 5; c.kept += c.step; return c.kept; }`,
  }),
)("keeps the meaning of %s", async (_name, code) => {
  const expected = run(plainly(code));
  expect(run(plainly(merged(code)))).toEqual(expected);
  expect(run(await bundleForEspruino(merged(code)))).toEqual(expected);
  if (code.includes("gone")) expect(plainly(merged(code))).not.toMatch(/\bgone/);
  else expect(merged(code)).toMatch(/\bkept/);
});

test("a tag may hold for one target only", () => {
  const code =
    "/** @inline lua */\nfunction twice(say) { say(1); }\nexport function create(say) { twice(say); twice(say); }";
  expect(merged(code, "lua")).not.toContain("twice");
  expect(merged(code, "js")).toContain("twice");
});

test.each([
  [
    "/** @inline */\nfunction f(a) { if (a) return; a(); }\nexport function create(a) { f(a); f(a); }",
    "cannot inline f(",
  ],
  ["export function create({ a }) { return a; }", "cannot destructure a parameter"],
  [
    `${COUNTER}export function create() { const c: Counter = { add() {} }; return c.add; }`,
    "may have no method",
  ],
])("refuses %s", (code, problem) => expect(() => merged(code)).toThrow(problem));
