import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { bundle, compile } from "../build/bundle";
import { packageFile } from "../sim/paths";

const folder = mkdtempSync(join(tmpdir(), "dstar-port-"));
afterAll(() => rmSync(folder, { recursive: true }));

const page = readFileSync(packageFile("docs/porting.md"), "utf8");
const [port, device] = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);

test.each(Object.entries({ port, device }))(
  "the page's %s exports all that its contract declares",
  (name, code) => {
    const names = (code: string) =>
      [...code.matchAll(/^export (?:declare )?(?:const|function) (\w+)/gm)].map(([, name]) => name).sort();
    expect(names(code)).toEqual(names(readFileSync(packageFile(`firmware/${name}.ts`), "utf8")));
  },
);

test("the page's port runs periods, pins and errors, and lets the process end", async () => {
  const entries = {
    dstar: packageFile("firmware/kernel/kernel.ts"),
    dstar_pins: packageFile("firmware/modules/pins.ts"),
    dstar_stats: packageFile("firmware/modules/stats.ts"),
  };
  writeFileSync(join(folder, "port.ts"), port);
  writeFileSync(join(folder, "device.ts"), device);
  const sources = compile(Object.values(entries), "js", join(folder, "port"));
  for (const [name, entry] of Object.entries(entries))
    writeFileSync(join(folder, `${name}.js`), await bundle(entry, sources, "js"));

  const application = `
    const pin = new (require("node:events"))();
    const s = require("./dstar").createScheduler({
      onError: (error) => (s.stop(), console.log(JSON.stringify({ ...s.stats(tick), thrown: error.message }))),
    });
    const terms = { cost: 10_000, deadline: 100_000 };
    const tick = s.task({ ...terms, run: () => void (s.stats(tick).completed === 2 && (s.cancel(period), pin.emit("rising"))) });
    const period = s.every(tick, 20);
    s.watch(s.task({ ...terms, run() { throw new Error("careless"); } }), pin);`;
  const printed = execFileSync(process.execPath, ["--input-type=commonjs"], {
    cwd: folder,
    input: application,
    encoding: "utf8",
    timeout: 20_000,
  });
  const { completed, thrown } = JSON.parse(printed);
  expect(completed).toBeGreaterThanOrEqual(3);
  expect(thrown).toBe("careless");
});
