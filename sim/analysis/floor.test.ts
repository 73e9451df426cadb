/** Triage has no floor. These are the attacks that it withstands, and those that it does not. */
import { expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { jobsOf, knot, worstFound } from "./fixtures/jobs";
import { optimum } from "./optimum";

const share = (jobs) => simulate(jobList(jobs), { policy: "triage" }).value / optimum(jobs).lower;

test("where value equals cost, it earns a fifth on random sets, and on evolved sets of seven jobs", () => {
  for (let seed = 1; seed <= 2000; seed++)
    expect(share(knot(seed, 2 + (seed % 12))), `seed ${seed}`).toBeGreaterThanOrEqual(0.2);
  const worst = worstFound(share, 1, 20);
  expect(worst).toBeGreaterThanOrEqual(0.2);
  expect(worst).toBeLessThan(0.33);
});

test("it keeps many nearly finished jobs from one that is worth two of them", () => {
  const nested = Array.from({ length: 20 }, (_, index) => [99 * index, 100, 2000 - index]);
  expect(share(jobsOf(...nested, [1980, 201, 2181]))).toBeGreaterThan(0.9);
});

/**
 * Small jobs with distant deadlines stand in line as rungs, the largest first. Each large job beats one rung more
 * than the last did, and so passes that one just before it ends, without being worth much more.
 */
function ladder(rungs) {
  const rows = Array.from({ length: rungs }, (_, index) => [0, 2 * rungs - index, 1e9]);
  for (let rung = rungs + 1, now = 0, done = 0; rung <= 2 * rungs; rung++) {
    const cost = Math.max(2 * rung, rung + done) + 1;
    // The second job brings on a choice, which clears the last large one from the line.
    rows.push([now, cost, now + cost], [now + 2, 1, now + 3]);
    done = cost - 1;
    now += done;
  }
  return jobsOf(...rows);
}

test("ten jobs, found by a longer search, take it under a sixth", () => {
  // prettier-ignore
  const jobs = jobsOf(
    [0, 93, 1624], [1, 92, 978], [86, 91, 453], [176, 266, 442], [438, 530, 968],
    [512, 501, 1871], [879, 620, 1499], [977, 440, 1419], [1224, 440, 1664], [1663, 1225, 2888],
  );
  expect(share(jobs)).toBeCloseTo(0.152, 3);
});

test("a ladder takes it ever lower, though value equals cost", () => {
  expect(share(ladder(100))).toBeLessThan(0.09);
  expect(share(ladder(300))).toBeLessThan(0.03);
});

test("where densities differ by a hair, a small job shuts out one of any size", () => {
  expect(share(jobsOf([0, 2, 2, 2001], [1, 2000, 2001, 2_000_000]))).toBeLessThan(0.002);
});
