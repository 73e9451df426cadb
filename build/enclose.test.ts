import { expect, test } from "vitest";
import { enclose } from "./enclose";

const closed = (body) => `/** @selfContained */\nconst make = function () { ${body} };\nconst create = make;`;

test("moves in what a self-contained function uses, however indirectly, and nothing else", () => {
  const code = enclose(`const a = [1];\nconst b = () => a;\nconst other = 2;\n${closed("return b();")}`);
  expect(
    code
      .replace(/\/\*.*\*\/|\s+/g, " ")
      .replace(/ +/g, " ")
      .trim(),
  ).toBe(
    'const other = 2; const make = function () {const a = [1]; const b = () => a; return b(); }; const create = make; delete create["\\xFFsco"];',
  );
});

test.each([
  ["that changes", `let count = 0;\n${closed("return count++;")}`],
  ["that the module uses too", `const count = [0];\n${closed("return count;")}\ncount.push(1);`],
])("refuses a variable %s", (_name, code) => expect(() => enclose(code)).toThrow("it shares count"));
