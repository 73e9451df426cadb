/** The proof of `atLeast`, against seeded runs. */
import { expect, test } from "vitest";
import { findProfile } from "../../boards/profiles";
import { seededRandom } from "../random";
import { twins } from "../virtual/fixtures/twins";
import { checkAtLeast } from "./check-at-least";

const SEEDS = Number(process.env.SEEDS ?? 6);
const task = (name, fields, steps = 1) =>
  `s.task({ name: "${name}", ${fields}, steps: ${steps}, run: function (step) { return step < ${steps - 1}; } })`;

test.each([
  ["espruino", "espruino-pico"],
  ["nodemcu-esp8266", "nodemcu-esp8266"],
] as const)("on %s, a least rate that is proved is kept through an overload", async (platform, name) => {
  const { run } = twins(platform);
  let shed = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = seededRandom(seed);
    const pick = (...list) => list[Math.floor(random() * list.length)];
    const [steps, period] = [pick(1, 2, 4), pick(200, 330, 500)];
    const beat = `cost: ${5 * steps}, deadline: ${Math.round(40 + 160 * random())}, atLeast: ${period * pick(1.5, 2, 4)}`;
    const hog = (name) => task(name, `cost: ${pick(9, 18)}, deadline: ${pick(60, 150)}, value: 900`, 2);
    const lines = [
      `var beat = ${task("beat", `${beat}, value: 1`, steps)};`,
      `var control = ${task("control", `cost: ${pick(1, 6)}, critical: true`)};`,
      ...["a", "b", "c"].map((name) => `s.every(${hog(name)}, ${pick(19, 23, 31)});`),
      `s.every(beat, ${period}); s.every(control, ${pick(70, 110)});`,
    ];
    const options = { board: findProfile(name), policy: pick("dstar", "triage", "edf"), until: 8e6 };
    const result = await run(lines, options);
    // With its jobs left out, only the proof decides.
    if (checkAtLeast({ ...result, endings: [] })[0].status === "failed") continue;
    const [{ status, summary }] = checkAtLeast(result);
    expect.soft(status, `seed ${seed}: ${summary}`).toBe("passed");
    if (result.stats.beat.lost > 0) shed++;
  }
  expect(shed).toBeGreaterThan(0);
});
