/** Whether `check` can be trusted: its verdicts on seeded applications, against the slowed real interpreter. */
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { findProfile, listMargins } from "../boards/profiles";
import { espruinoBin } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { seededRandom } from "../sim/random";
import { scratch } from "../sim/workload/fixtures/scratch";
import { isCounting, runOnSlowBoard } from "./race/slow-board";

const SEEDS = Number(process.env.SEEDS ?? 12);
const FIRST = Number(process.env.FIRST_SEED ?? 1);
const program = espruinoBin();
const { save } = scratch();
const margins = Object.fromEntries(listMargins(findProfile("espruino-pico")));

/** The bodies of loops, with roughly the ms that a round takes on a Pico. */
const WORK = [
  ["x += i * i;", 0.12],
  ["x = 0.9 * x + 0.1 * Math.sin(i);", 0.2],
  ["samples[i & 15] = (samples[(i + 1) & 15] + i) & 255;", 0.25],
  ['text = "t=" + i + "," + x.toFixed(1);', 0.25],
  ["x = clamp(x + i, 0, 99);", 0.35],
  ["text = JSON.stringify({ n: i, level: x });", 0.3],
  ["queue.push(i); if (queue.length > 8) queue.shift();", 0.3],
  ["if (x & 1) x = (x >> 1) ^ 0xa001; else x = (x >> 1) + i;", 0.2],
  ["state.error = state.goal - i; state.sum += state.error;", 0.25],
] as const;

/** Two to four tasks that compute. Their costs are honest, too low, or left out. The first is required, and may be critical. */
function application(seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const [count, load, honesty] = [pick([2, 3, 4]), 0.15 + 0.7 * random(), pick([1.2, 1.2, 0.4, 0])];
  const tasks = Array.from({ length: count }, (_, index) => {
    const period = pick(index === 0 ? [50, 100, 200] : [100, 250, 500, 1000]);
    const [body, round] = pick(WORK);
    const work = (period * load * (0.5 + random())) / count;
    const steps = Math.ceil(work / pick([8, 8, 20, 60]));
    const cost = honesty ? `cost: ${Math.ceil(honesty * work)}, steps: ${steps}, ` : "";
    const critical = index === 0 && honesty > 1 && random() < 0.3 ? "critical: true, " : "";
    const loop = `for (var i = 0, x = 1; i < ${Math.ceil(work / steps / round)}; i++) { ${body} }`;
    const value = index === 0 ? 1000 : pick([1, 10, 100]);
    const run = `function (step) { ${loop} return step < ${steps - 1}; }`;
    return {
      period,
      code: `var t${index} = s.task({ name: "t${index}", ${cost}${critical}value: ${value}, run: ${run} });`,
    };
  });
  return [
    `var s = require("dstar").create(${JSON.stringify({ ...margins, policy: pick(["dstar", "triage"]) })});`,
    "var samples = new Uint8Array(16), queue = [], state = { goal: 20, error: 0, sum: 0 }, text;",
    "function clamp(value, low, high) { return value < low ? low : value > high ? high : value; }",
    ...tasks.map(({ code }) => code),
    ...tasks.map(({ period }, index) => `s.every(t${index}, ${period});`).reverse(),
  ].join("\n");
}

function losesOnBoard(code, speed) {
  const end = 'var c = s.stats(t0); print("finished", c.dropped + c.skipped); quit();';
  return runOnSlowBoard(program!, `${code}\nsetTimeout(function () { ${end} }, 5000);`, speed)[0] > 0;
}

function passes(code) {
  const line = "--board espruino-pico --until 5s --must-complete t0".split(" ");
  const command = [packageFile("dist/cli/dstar.js"), "check", save(code, "app.js"), ...line];
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
  expect([0, 1], stderr + code).toContain(status);
  return status === 0;
}

test.skipIf(!program || !isCounting(program))(
  "no pass loses a required job, and nine in ten with a third to spare pass",
  { timeout: 0 },
  () => {
    const results = Array.from({ length: SEEDS }, (_, index) => {
      const code = application(FIRST + index);
      const loses = losesOnBoard(code, 1);
      return {
        seed: FIRST + index,
        passed: passes(code),
        loses,
        hasSpare: !loses && !losesOnBoard(code, 3 / 4),
      };
    });
    const seeds = (holds) => results.filter(holds).map(({ seed }) => seed);
    const [lossy, roomy] = [seeds(({ loses }) => loses), seeds(({ hasSpare }) => hasSpare)];
    const refused = seeds(({ hasSpare, passed }) => hasSpare && !passed);
    console.log(
      `Of ${SEEDS}, ${seeds(({ passed }) => passed).length} pass and ${lossy.length} lose a job; ${roomy.length} have a third to spare, of which check fails [${refused}]`,
    );
    expect(Math.min(lossy.length, roomy.length)).toBeGreaterThan(0);
    expect(seeds(({ passed, loses }) => passed && loses)).toEqual([]);
    expect(refused.length).toBeLessThanOrEqual(roomy.length / 10);
  },
);
