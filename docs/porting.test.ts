import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { merge } from "../build/merge";
import { packageFile } from "../sim/paths";

test("the page's port runs periods, pins and errors, and lets the process end", () => {
  const page = readFileSync(packageFile("docs/porting.md"), "utf8");
  const [port, main] = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
  const written = { [packageFile("hal/node/port.ts")]: port, [packageFile("hal/node/main.ts")]: main };
  const sources = { get: (file) => (existsSync(file) ? readFileSync(file, "utf8") : written[file]) };
  const module = ts.transpile(merge(packageFile("hal/node/main.ts"), sources as any, "js"), {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2020,
  });
  const application = `
    const pin = new (require("node:events"))();
    const s = exports.create({ onError: () => (s.stop(), console.log(JSON.stringify(s.stats(tick)))) });
    const terms = { cost: 10_000, deadline: 100_000 };
    const tick = s.task({ ...terms, run: () => void (s.stats(tick).completed === 2 && (s.cancel(period), pin.emit("rising"))) });
    const period = s.every(tick, 20);
    s.watch(s.task({ ...terms, run() { throw new Error("careless"); } }), pin);`;
  const printed = execFileSync(process.execPath, ["--input-type=commonjs"], {
    input: module + application,
    encoding: "utf8",
  });
  expect(JSON.parse(printed).completed).toBeGreaterThanOrEqual(3);
});
