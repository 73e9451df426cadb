import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";

test("the page's port runs periods, pins and errors, and lets the process end", () => {
  const [, port] = /```ts\n(.*?)```/s.exec(readFileSync(packageFile("docs/porting.md"), "utf8"))!;
  const application = `
    const { EventEmitter: Pin } = await import("node:events");
    const pin = new Pin();
    const s = create({ onError: () => (s.stop(), console.log(JSON.stringify(s.stats(tick)))) });
    const terms = { cost: 10_000, deadline: 100_000 };
    const tick = s.task({ ...terms, run: () => void (s.stats(tick).completed === 2 && (s.cancel(period), pin.emit("rising"))) });
    const period = s.every(tick, 20);
    s.watch(s.task({ ...terms, run() { throw new Error("careless"); } }), pin);`;
  const folder = mkdtempSync(join(tmpdir(), "dstar-port-"));
  try {
    const file = join(folder, "main.mts");
    writeFileSync(file, port.replaceAll("../../firmware", packageFile("firmware")) + application);
    const printed = execFileSync(process.execPath, ["--import", "tsx", file], { encoding: "utf8" });
    expect(JSON.parse(printed).completed).toBeGreaterThanOrEqual(3);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
