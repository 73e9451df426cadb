import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { findLua } from "../sim/interpreters";
import { seededRandom } from "../sim/random";
import { checkPortableLua } from "./check-lua";
import { minifyLua } from "./minify-lua";

function expectSameOutput(code) {
  for (const version of ["5.1", "5.3"] as const) {
    const run = (input) => execFileSync(findLua(version), ["-"], { input, encoding: "utf8" });
    const expected = run(code);
    expect(expected).not.toBe("");
    expect(run(minifyLua(code))).toBe(expected);
  }
}

test.each(
  Object.entries({
    "a local that hides another":
      "local a = 1 local function f() local a = a + 1 do local a = a * 5 print(a) end return a end print(f(), a)",
    "a closure for each turn of a loop":
      "local fs = {} for i = 1, 3 do local n = i * 2 fs[i] = function() return n end end print(fs[1](), fs[3]())",
    "a closure that outlives its block":
      "local f do local a = 1 f = function() return a end end do local b = 2 print(b) end local c = 3 print(f(), c)",
    "an unset local in a loop": "for i = 1, 2 do local a print(a) a = i end",
    "an unset local after a block":
      "local function f() do local a = 1 print(a) end local b return b end print(f())",
    "spare arguments":
      "local function f() local a return a end local function g() local a return a end print(f(1), (pcall(g, 2)), select(2, pcall(g, 2)))",
    "spare results as arguments":
      "local function two() return 1, 2 end local function f(x) local a return x, a end print(f(two()))",
    "a guarded call":
      "local function f(a) if a then print(1) end if not a or a == 0 then print(2) end if not a then print(3) end end f() f(0) f(7)",
    "an early return in a block": "local function f() do return 1 end print(2) end print(f())",
    "blocks with nothing of their own":
      "local a = 1 do a = a + 1 do end do (print)(a) end end for i = 1, 3 do do do break end end a = 0 end print(a)",
    "a local function in a block": "local f = 1 do do local function f() end end end print(f)",
    "until, which sees the loop's locals":
      "local n = 0 repeat local done = n > 2 n = n + 1 until done print(n)",
    "a recursive local function":
      "local function f(n) if n < 2 then return 1 end return n * f(n - 1) end print(f(5))",
    "constants that are declared late":
      "local function f(x) print(x) local a = 1 local b = {} local c = 3 local d local e = 5 b[a] = c return b, d, e end print(f(1, 2, 3, 4) ~= f(), select(2, f(1, 2, 3, 4)))",
    "a method, and a key like a local's name":
      "local a = { a = 1 } function a.f(b) return b.a end print(a:f(), ('x'):rep(2), 1 .. 2, - -1)",
  }),
)("keeps the meaning of %s", (_name, code) => expectSameOutput(code));

test("spills the locals that a function has more of than NodeMCU allows", () => {
  const names = Array.from({ length: 120 }, (_, index) => `n${index}`);
  const locals = names.map((name, index) => `local ${name} = ${names[index - 1] ?? "x"} + 1`).join(" ");
  const code = `local function f(x) local late local function get() return late end ${locals} late = n119 return get(), n0 end print(f(5))`;
  expect(() => checkPortableLua(code, "long")).toThrow("NodeMCU allows 50");
  expect(() => checkPortableLua(minifyLua(code), "long")).not.toThrow();
  expectSameOutput(code);
});

test("keeps the grouping of random expressions", () => {
  const random = seededRandom(5);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const number = (depth) =>
    depth === 0
      ? pick(["2", "7", "a", "t[1]", "(-a)", "math.floor(a)"])
      : `(${number(depth - 1)} ${pick(["+", "-", "*", "/"])} ${number(pick([0, depth - 1]))})`;
  const truth = (depth) =>
    depth === 0
      ? pick(["nil", "a", `(${number(pick([0, 1]))} ${pick(["<", ">=", "==", "~="])} ${number(0)})`])
      : `(${pick(["", "", "not "])}(${truth(depth - 1)} ${pick(["and", "or"])} ${truth(depth - 1)}))`;
  const lines = Array.from({ length: 300 }, () => `print(${number(3)}, ${truth(3)})`);
  expectSameOutput(`local a, t = 3, { 5 } ${lines.join("\n")}`);
});
