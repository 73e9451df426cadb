import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import { espruinoBin, findLua, nodemcuLuacs } from "../interpreters";
import { packageFile } from "../paths";
import { VirtualEspruino } from "../virtual";
import { compileForEspruino, compileForNodemcu } from ".";
import { onNodemcuVm } from "./fixtures/nodemcu-vm";

const folder = mkdtempSync(join(tmpdir(), "dstar-steps-"));
afterAll(() => rmSync(folder, { recursive: true }));
cpSync(packageFile("dist/espruino"), join(folder, "node_modules"), { recursive: true });

const fixture = (name) => packageFile("sim/compile/fixtures", name);
const LATER = "function later(ms, action) { setTimeout(action, ms); }\n";

const onNode = (file) =>
  new Promise((print) =>
    new Function(
      "print",
      transformSync(readFileSync(file, "utf8").replace("export {};", ""), { loader: "ts" }).code,
    )(print),
  );

describe.each([
  ["language.ts", await onNode(fixture("language.ts"))],
  [
    "jobs.ts",
    "yes-called promised yes no-called promised caught-no straight:no error missed answer-2 bare awaited async:no error, 4 of 7",
  ],
])("%s", async (name, expected) => {
  const [js, lua] = [await compileForEspruino(fixture(name)), await compileForNodemcu(fixture(name))];

  test("on a virtual Espruino", () => {
    const board = new VirtualEspruino();
    board.evaluate(LATER + js);
    board.run(6000);
    expect(board.output).toEqual([expected]);
  });

  test.skipIf(!espruinoBin())(
    "on Espruino's own interpreter",
    () => {
      writeFileSync(join(folder, "main.js"), LATER + js);
      expect(
        execFileSync(espruinoBin(), ["main.js"], { cwd: folder, encoding: "utf8", input: "" }),
      ).toContain(expected);
    },
    30_000,
  );

  test.each([findLua("5.1"), findLua("5.3"), ...nodemcuLuacs()])("on %s", (interpreter) => {
    const later =
      "function later(ms, action) tmr.create():alarm(ms, tmr.ALARM_SINGLE, function() action() end) end";
    expect(onNodemcuVm(interpreter, "esp8266", lua, later, "board.run(6000)")).toEqual([expected]);
  });
});

test.each(["() => {}", "async () => {}"])("on Espruino, steps refuses %s by name", async (body) => {
  const source = `import steps = require("dstar_steps"); steps(${body})(0, 0, 1);`;
  writeFileSync(join(folder, "app.ts"), source);
  const code = await compileForEspruino(join(folder, "app.ts"));
  expect(() => new VirtualEspruino().evaluate(code)).toThrow(
    "the body of steps must be a generator function",
  );
});

test("on NodeMCU, steps refuses an async function by name", async () => {
  const source = `import steps = require("dstar_steps"); steps(async () => {})(0, 0, 1);`;
  writeFileSync(join(folder, "app.ts"), source);
  const printed = onNodemcuVm(findLua(), "esp32", await compileForNodemcu(join(folder, "app.ts")), "", "");
  expect(printed.join()).toContain("the body of steps must be a generator function");
});

describe.each([compileForEspruino, compileForNodemcu])("$name refuses at the user's own line", (compile) => {
  const refusal = (source) => {
    writeFileSync(join(folder, "part.ts"), `// One\n\nexport async function used() {}\n${source}`);
    writeFileSync(join(folder, "app.ts"), `import { used } from "./part";\nused();`);
    return compile(join(folder, "app.ts")).then(() => "compiled", String);
  };

  test.each([
    "export async function* each() {}",
    "export async function all(items: Promise<1>[]) { for await (const item of items) print(item); }",
    "await used();",
    "outer: for (;;) for (;;) break outer;",
  ])("%s", async (source) => expect(await refusal(source)).toMatch(/part\.ts:4: /));
});
