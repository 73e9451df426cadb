import { expect, test } from "vitest";
import { footprint } from "./footprint";

test("with four periodic tasks, a Pico keeps at most 1,250 blocks", async () => {
  const { memory } = await footprint("espruino-pico", "dstar", { tasks: 4 });
  expect(memory.rest).toBeGreaterThan(500);
  expect(memory.rest).toBeLessThanOrEqual(1250);
});
