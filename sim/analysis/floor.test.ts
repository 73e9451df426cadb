/** Triage's floor is not proved. These are the attacks that it has withstood, and the case in which it has none. */
import { expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { triageBound } from "./bound";
import { jobsOf, knot, worstFound } from "./fixtures/jobs";
import { optimum } from "./optimum";

const FLOOR = triageBound(1)!;
const share = (jobs) => simulate(jobList(jobs), { policy: "triage" }).value / optimum(jobs).lower;

test("where value equals cost, it holds on random sets", () => {
  for (let seed = 1; seed <= 2000; seed++)
    expect(share(knot(seed, 2 + (seed % 12))), `seed ${seed}`).toBeGreaterThanOrEqual(FLOOR);
});

test("it holds on evolved sets", () => {
  const worst = worstFound(share, 1, 20);
  expect(worst).toBeGreaterThanOrEqual(FLOOR);
  expect(worst).toBeLessThan(0.33);
});

test("it holds against many nearly finished jobs, followed by one that is worth two of them", () => {
  const nested = Array.from({ length: 20 }, (_, index) => [99 * index, 100, 2000 - index]);
  expect(share(jobsOf(...nested, [1980, 201, 2181]))).toBeGreaterThanOrEqual(FLOOR);
});

test("where densities differ by a hair, a small job shuts out one of any size", () => {
  expect(share(jobsOf([0, 2, 2, 2001], [1, 2000, 2001, 2_000_000]))).toBeLessThan(0.002);
  expect(triageBound(1.0005)).toBeUndefined();
});
