import { expect, test } from "vitest";
import { addCosts } from "./costs";
import { planFor } from "./plan";

async function costsOf(platform, count, speed = 1, slowdown = 1) {
  const tasks = Array(count).fill({ critical: true, periods: [100_000] });
  const run = { label: "dstar", endings: [], facts: { tasks, costs: undefined } };
  const board = { name: "", platform, speed, overhead: 0, maxStep: 10, timerLatency: 0 };
  await addCosts(run as never, { ...planFor(board), slowdown });
  return run.facts.costs;
}

test.each(["espruino", "nodemcu-esp8266", "nodemcu-esp32"])(
  "on %s every cost is real, and more in a crowd",
  async (platform) => {
    const [one, many] = [await costsOf(platform, 1), await costsOf(platform, 40)];
    for (const cost of [one, many].flatMap(Object.values)) expect(cost).toSatisfy((ms) => ms > 0 && ms < 30);
    expect(many.releaseOverhead).toBeGreaterThan(one.releaseOverhead);
  },
);

test("costs go with the board's speed and the slowdown, and are left out with nothing to prove", async () => {
  const { overhead } = await costsOf("espruino", 1);
  expect((await costsOf("espruino", 1, 4, 2)).overhead).toBeCloseTo(overhead / 2);
  expect(await costsOf("espruino", 0)).toBeUndefined();
});
