import { expect, test } from "vitest";
import { checkEspruino } from "../sim/compile/check-espruino";
import { checkStrictly } from "./check-espruino";

test.each([
  ["function* g() {}", "generators"],
  ["var f = async () => 1;", "async"],
  ["var [a] = [1];", "destructuring"],
  ["var f = ({ a }) => a;", "destructuring"],
  ["function f(a = 1) {}", "default arguments"],
  ["function f(...a) {}", "rest"],
  ["print(...[1]);", "spread"],
  ["out: for (;;) break out;", "labels"],
  ["a?.b;", "?."],
  ["a = 2 ** 3;", "**"],
  ["a ||= 1;", "||="],
  ["a = { [b]: 1 };", "computed keys"],
  ["switch (a) { default: case 1: }", "case after default"],
  ["var of = 1;", "of as a name"],
  ["function f(static) {}", "static as a name"],
  ["f(); function f() {}", "f is used before"],
  ["function f() { a = 1; var a; }", "a is used before"],
  ["a = b++/2;", "regular expression"],
  ["function f() { return\n1; }", "add a semicolon"],
  ["a\n++b;", "add a semicolon"],
  ["var = 1;", "Unexpected token"],
])("refuses %j, with its line", (code, problem) => {
  expect(() => checkEspruino(`// first\n${code}`, "app.js")).toThrow(/^app\.js:2: /);
  expect(() => checkEspruino(code, "app.js")).toThrow(problem);
});

test.each([
  ["var a = 0, f = () => 1; a += f();", "after the call"],
  ["for (let i = 0; i < 2; i++) setTimeout(() => i);", "shared variable"],
  ["var A = class { x = []; };", "class field"],
  ["Math.trunc(1);", "has no Math.trunc"],
  ["misspelt();", "global misspelt"],
  // A minifier may keep only the first `var`; if its branch is skipped, the outer f is overwritten.
  ["var f = (a) => { if (a) { var f = 1; } f = 2; };", "f is used before"],
  ["var f = (a) => { for (; a--; ) { var b = 1; } b = 2; };", "b is used before"],
])("lets an application risk %j, but not our own build", (code, problem) => {
  expect(() => checkEspruino(code, "app.js")).not.toThrow();
  expect(() => checkStrictly(code, "app.js")).toThrow(problem);
});

test("accepts what Espruino does run", () => {
  const code = `
    var early = () => late();
    function late() { return \`\${typeof last}\`; }
    var last = 0
    for (var i = 0; i < 2; i++) { let j = i; last = j ?? 0 }
    try { early() } catch (error) { console.log(error, i) }
    function shadows() { try { early() } catch (last) { console.log(last) } return last }`;
  expect(() => checkStrictly(code, "app.js")).not.toThrow();
});

test("accepts a keyword as a member, and in its own place", () => {
  expect(() => checkEspruino("for (let item of [{ of: 1 }]) print(item.of);", "app.js")).not.toThrow();
});
