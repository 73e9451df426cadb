import ts from "typescript";
import { expect, test } from "vitest";
import { bundleForEspruino } from "../espruino";
import { merge } from ".";

const merged = (code, target: "js" | "lua" = "js") =>
  merge(
    "/entry.ts",
    new Map([["/entry.ts", code.replace(/function (gone|kept)/g, "\n/** @inline */\n$&")]]),
    target,
  );

function run(code) {
  const exports: any = {};
  const log: unknown[] = [];
  new Function("exports", code)(exports);
  return { result: exports.create((item) => (log.push(item), item)), log };
}

const plainly = (code) =>
  ts.transpile(code, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2020 });

/** Each case has an inline function: `gone`, or `kept` if it cannot be pasted. */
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
    "a function that is pasted twice":
      "function gone(say, a) { const b = a; let c = b; c++; say(c); }\nexport function create(say) { gone(say, 1); gone(say, 5); }",
    "a function that is pasted around another paste of it":
      "function gone(a) { const b = a + 1; return b; }\nexport function create(say) { const x = gone(1); const f = () => gone(7); return say(x) + f(); }",
    "a setter, whose argument takes its parameter's place":
      "export function create(say) { let n = 1; function gone(a) { n = a; } gone(say(n + 1)); return n; }",
    "an argument that a setter would change":
      "export function create(say) { let n = 1, m = 0; function gone(a) { n = 5; m = a; } gone(n); return say(m); }",
  }),
)("keeps the meaning of %s", async (_name, code) => {
  const expected = run(plainly(code));
  expect(run(plainly(merged(code)))).toEqual(expected);
  expect(run(await bundleForEspruino(merged(code)))).toEqual(expected);
  if (code.includes("gone")) expect(plainly(merged(code))).not.toMatch(/\bgone/);
  else expect(merged(code)).toMatch(/\bkept/);
});

test.each([
  ["js", 13],
  ["lua", 24],
] as const)("keeps only what is meant for %s", (target, result) => {
  const code = `export function create(say) { let n = IS_JS ? 1 : 2; n *= 10;
    if (IS_JS) n += 3; if (!IS_JS && say(true)) n += 4; return n; }`;
  expect(merged(code, target)).not.toContain("IS_JS");
  expect(run(plainly(merged(code, target))).result).toBe(result);
});

test.each([
  ["export function create({ a }) { return a; }", "cannot destructure a parameter"],
  ["const a = 1;\nconst a = 2;\nexport function create() { return a; }", "two files declare a"],
])("refuses %s", (code, problem) => expect(() => merged(code)).toThrow(problem));
