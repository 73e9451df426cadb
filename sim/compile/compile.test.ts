import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { espruinoBin, findLua } from "../interpreters";
import { packageFile } from "../paths";
import { VirtualEspruino } from "../virtual";
import { compileForEspruino, compileForNodemcu } from ".";

const root = mkdtempSync(join(tmpdir(), "dstar-compile-"));
afterAll(() => rmSync(root, { recursive: true }));

function project(files) {
  const folder = mkdtempSync(join(root, "p"));
  for (const [name, text] of Object.entries<string>(files)) writeFileSync(join(folder, name), text);
  return join(folder, "app.ts");
}

/** Much of what Espruino rejects, or reads differently. */
const MODERN = {
  "app.ts": `import { Child, total } from "./parts";
    const closures: (() => number)[] = [];
    for (const n of [1, 2, 3]) closures.push(() => n);
    const [first, ...rest] = closures.map((call) => call());
    const maybe: { inner?: { n: number } } = {};
    const [a, b] = [new Child(), new Child()];
    a.items.push(1);
    export const line = \`é \${first} \${total(...rest)} \${maybe.inner?.n ?? 9} \${b.items.length} \${a.name()}\`;
    print(line);`,
  "parts.ts": `class Parent { items: number[] = []; name() { return "parent"; } }
    export class Child extends Parent { name() { return super.name() + "'s child"; } }
    export function total(...numbers: number[]) { return add(numbers);
      function add(list: number[], sum = 0) { for (const n of list) sum += n; return sum; } }`,
};
const EXPECTED = "é 1 5 9 0 parent's child";

describe("for Espruino", () => {
  test("lowers modern syntax, and joins files", async () => {
    const board = new VirtualEspruino();
    board.evaluate(await compileForEspruino(project(MODERN)));
    expect(board.output).toEqual([EXPECTED]);
  });

  test.skipIf(!espruinoBin())("gives the same on the real interpreter", async () => {
    const code = await compileForEspruino(project(MODERN));
    expect(execFileSync(espruinoBin(), ["-e", code], { cwd: root, encoding: "utf8" })).toContain(EXPECTED);
  });

  test.skipIf(!espruinoBin())("spreads and gathers on the real interpreter", async () => {
    const source = `const b = [2, 3];
      const { a, ...others } = { ...{ a: 1 }, c: [1, ...b], d: [...b, ...new Uint8Array([4])] };
      print(JSON.stringify([a, others, Math.max(0, ...b), "Array.prototype.slice"]));`;
    const code = await compileForEspruino(project({ "app.ts": source }));
    expect(execFileSync(espruinoBin(), ["-e", code], { cwd: root, encoding: "utf8" })).toContain(
      '[1,{"c":[1,2,3],"d":[2,3,4]},3,"Array.prototype.slice"]',
    );
  });

  test("leaves packages to the board's require", async () => {
    const code = await compileForEspruino(
      project({
        "app.ts": `import * as dstar from "dstar"; print(typeof dstar.create, typeof require("dstar_edf"));`,
      }),
    );
    const board = new VirtualEspruino();
    board.evaluate(code);
    expect(board.output).toEqual(["function object"]);
  });

  test("names the place of an error", async () => {
    await expect(compileForEspruino(project({ "app.ts": "\nlet = = 1" }))).rejects.toThrow(/app.ts:2: /);
    await expect(compileForEspruino(project({ "app.ts": `import "./gone"` }))).rejects.toThrow(
      /app.ts:1: .*gone/,
    );
  });
});

describe("for NodeMCU", () => {
  const run = (code, version: "5.1" | "5.3") =>
    execFileSync(findLua(version), ["-"], {
      input: code,
      cwd: packageFile("dist", "nodemcu"),
      encoding: "utf8",
    }).trim();

  test("joins files, and brings the helpers that they need", async () => {
    const code = await compileForNodemcu(project(MODERN));
    expect([run(code, "5.1"), run(code, "5.3")]).toEqual([EXPECTED, EXPECTED]);
  });

  test("reads declarations beside the application, and knows dstar_steps", async () => {
    const files = {
      "app.ts": `import steps = require("dstar_steps");
        const step = steps(() => { coroutine.yield(); });
        print(step(0, 0, 1), step(1, 0, 1));`,
      "board.d.ts": "declare const coroutine: { yield(this: void): void };",
    };
    expect(run(await compileForNodemcu(project(files)), "5.1")).toBe("true\tfalse");
  });

  test("leaves a module that is required by name to the board", async () => {
    const files = {
      "app.ts": `declare function require(name: string): unknown; print(typeof require("math"), require("driver"));`,
      "driver.lua": "return 7",
    };
    const code = await compileForNodemcu(project(files));
    expect(run(`package.loaded.driver = 8\n${code}`, "5.1")).toBe("object\t8");
  });

  test("refuses a type error, with its place", async () => {
    const file = project({ "app.ts": `import { create } from "dstar";\ncreate({ capacity: "many" });` });
    await expect(compileForNodemcu(file)).rejects.toThrow(/app.ts:2: Type 'string'/);
  });
});

describe.each([compileForEspruino, compileForNodemcu])("$name", (compile) => {
  const files = {
    "app.ts": `import { create } from "dstar"; import "./effect"; import { n } from "./n"; create(); print(n);`,
    "effect.ts": `print("effect"); export {};`,
    "n.ts": "export const n = 2;",
  };

  test.each([
    { "package.json": `{ "type": "commonjs" }` },
    { "package.json": `{ "type": "module", "sideEffects": false }` },
    { "tsconfig.json": `{ "compilerOptions": { "alwaysStrict": true, "paths": { "dstar": ["./n.ts"] } } }` },
  ])("writes the same beside %j", async (settings) => {
    expect(await compile(project({ ...files, ...settings }))).toBe(await compile(project(files)));
  });
});

test.each([
  ["s.release(named)", false],
  ["s.release(named, undefined)", false],
  ["s.every(named, 10)", false],
  ["s.after(named, 10)", false],
  [`s.watch(named, 1, "both")`, false],
  [
    `s.release(named, "a", 1); s.every(named, 10, "a", { first: 1 }); s.watch(named, 1, undefined, "a")`,
    true,
  ],
  ["s.release(plain); s.every(maybe, 10); s.after(plain, 10); s.watch(maybe, 1)", true],
])("a task's argument is required where its type says so: %s", async (calls, compiles) => {
  const source = `import { create } from "dstar";
    const s = create(), plain = s.task({ run() {} });
    const named = s.task<string>({ run() {} }), maybe = s.task<string | undefined>({ run() {} });
    ${calls};`;
  const outcome = await compileForNodemcu(project({ "app.ts": source })).catch(String);
  expect(outcome).toMatch(compiles ? /s\.release\(/ : /app.ts:4: (Expected|Argument)/);
});
