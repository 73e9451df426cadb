/** Triage's floor is not proved. These are the attacks that it withstands, and the case in which it has none. */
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
 * than the last did, and so could pass that one just before it ends, without being worth much more.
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

test("ten jobs, found by a longer search, come near the fifth", () => {
  // prettier-ignore
  const jobs = jobsOf(
    [0, 25, 305], [24, 49, 259], [70, 91, 185], [71, 176, 460], [79, 142, 221],
    [80, 51, 202], [158, 184, 342], [177, 1, 180], [179, 182, 465], [341, 525, 866],
  );
  expect(share(jobs)).toBeCloseTo(0.212, 3);
});

test("a ladder gains nothing", () => {
  expect(share(ladder(100))).toBeGreaterThan(0.9);
});

test("where densities differ by a hair, a small job shuts out one of any size", () => {
  expect(share(jobsOf([0, 2, 2, 2001], [1, 2000, 2001, 2_000_000]))).toBeLessThan(0.002);
});
