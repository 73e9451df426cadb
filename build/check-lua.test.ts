import { expect, test } from "vitest";
import { checkLua } from "../sim/compile/check-lua";
import { checkPortableLua } from "./check-lua";

const names = (count, prefix = "v") => Array.from({ length: count }, (_, index) => prefix + index);
const strictly = (code) => () => checkPortableLua(code, "x.lua");

test("names the line of a syntax error, and of a missing TypeScript helper", () => {
  expect(() => checkLua("local a\nlocal = 1", "app.lua")).toThrow(/^app\.lua:2: /);
  expect(() => checkLua("\n\nlocal a = __TS__Class()", "app.lua")).toThrow(/^app\.lua:3: __TS__Class/);
});

test.each([
  ["return 0.5", "0.5 is not a 32-bit integer"],
  ["return 1e3", "1e3 is not"],
  ["return 2147483648", "2147483648 is not"],
  ["return 7 // 2", "x.lua:1"],
  ["return os.time()", "global os"],
  ["do local a end return a", "global a"],
])("lets an application say %j, but not our own build", (code, problem) => {
  expect(() => checkLua(code, "x.lua")).not.toThrow();
  expect(strictly(code)).toThrow(problem);
});

test("counts the locals that are in scope at once, with a loop's hidden ones", () => {
  expect(strictly(`do local ${names(50)} end local ${names(50)}`)).not.toThrow();
  expect(strictly(`local ${names(51)}`)).toThrow("51 locals");
  expect(strictly(`local ${names(47)} for i = 1, 2 do end`)).toThrow("51 locals");
});

test("counts upvalues from every enclosing function", () => {
  const using = (count) =>
    `local ${names(40)} return function(${names(30, "p")}) return function() return ${[...names(40), ...names(count - 40, "p")]} end end`;
  expect(strictly(using(60))).not.toThrow();
  expect(strictly(using(61))).toThrow("61 upvalues");
});
