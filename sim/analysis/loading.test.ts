import { expect, test } from "vitest";
import { jobsOf, knot, slowLoadingFactor } from "./fixtures/jobs";
import { averageLoad, loadingFactor } from "./loading";

test("the loading factor matches its definition, and its interval reaches it", () => {
  for (let seed = 1; seed <= 1000; seed++) {
    const jobs = knot(seed, 1 + (seed % 20));
    const { factor, from, to } = loadingFactor(jobs);
    expect(factor, `seed ${seed}`).toBe(slowLoadingFactor(jobs));
    const within = jobs.filter((job) => job.release >= from && job.deadline <= to);
    expect(within.reduce((sum, job) => sum + job.cost, 0) / (to - from)).toBe(factor);
  }
});

test("jobs that cannot fit alone do not count", () => {
  expect(loadingFactor(jobsOf([0, 1, 0], [0, 1, 4])).factor).toBe(0.25);
  expect(loadingFactor([]).factor).toBe(0);
});

test("the average load is work over time", () => {
  const jobs = jobsOf([10, 4, 20], [15, 6, 30]);
  expect([averageLoad(jobs), averageLoad(jobs, 20), averageLoad([])]).toEqual([0.5, 1, 0]);
});
