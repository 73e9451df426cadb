import { expect, test } from "vitest";
import { doverBound } from "../analysis/bound";
import { jobsOf, knot, withCritical } from "../analysis/fixtures/jobs";
import { POLICIES } from "../model";
import { compare, optimalRun } from "./compare";

const promised = (result) => POLICIES.map((policy) => result.policies[policy].guarantee.value);

test("every policy lies between its guarantee and the optimum", () => {
  for (let seed = 1; seed <= 500; seed++) {
    const jobs = knot(seed, 1 + (seed % 15), 1 + (seed % 2) * 3);
    const { policies, optimum } = compare(seed % 7 === 0 ? withCritical(jobs, 4) : jobs);
    for (const { value, guarantee } of Object.values(policies)) {
      expect(value, `seed ${seed}`).toBeGreaterThanOrEqual(guarantee.value ?? 0);
      expect(value, `seed ${seed}`).toBeLessThanOrEqual(optimum.lower);
    }
  }
});

test("without overload, every policy is promised every job that fits", () => {
  const result = compare(jobsOf([0, 2, 4, 7], [0, 2, 4, 1], [0, 9, 4, 50]));
  expect(result).toMatchObject({ offered: 58, infeasible: 1, bound: 1 });
  expect(promised(result)).toEqual([8, 8, 8, 8, 8]);
});

test("in overload, each promise is made only where its conditions hold", () => {
  const uniform = jobsOf([0, 100, 100, 200], [0, 100, 100, 200], [500, 10, 600, 20]);
  expect(promised(compare(uniform))).toEqual([20 + 200 / 5, 220 / 4, undefined, undefined, 220 / 5]);
  const weighted = jobsOf([0, 100, 100, 900], [0, 100, 100, 225]);
  expect(promised(compare(weighted))).toEqual([undefined, 100, undefined, undefined, undefined]);
  expect(compare(weighted, { k: 2 }).policies.dover.guarantee).toEqual({
    reason: "none: k is below the importance ratio of 4",
  });
});

test("with critical jobs only those are promised, and the optimum and the overload ignore the band", () => {
  const jobs = withCritical(jobsOf([0, 5, 10, 1], [0, 5, 5, 100]), 2);
  const result = compare(jobs);
  expect(result).toMatchObject({ critical: 1, criticalLost: 0, overload: [], optimum: { lower: 101 } });
  expect(promised(result)).toEqual([1, 1, 1, 1, 1]);
  expect(optimalRun(jobs, result.optimum).value).toBe(101);
  const crowded = compare(withCritical(jobsOf([0, 5, 5], [0, 5, 5]), 1));
  expect([crowded.criticalLost, promised(crowded)]).toEqual([1, POLICIES.map(() => undefined)]);
});

test("jobs without value void D-over's promise, and can indeed break it", () => {
  const valued = Array.from({ length: 10 }, () => [1, 1, 101]);
  const { policies, optimum } = compare(jobsOf([0, 100, 100, 0], ...valued));
  expect(policies.dover.value / optimum.lower).toBeLessThan(doverBound(1));
  expect(policies.dover.guarantee.value).toBeUndefined();
});

test("a policy that refuses the workload leaves the others' results", () => {
  const jobs = jobsOf(...Array.from({ length: 5001 }, () => [0, 1, 3000]));
  const { policies, optimum } = compare(jobs, { steps: 1 });
  expect([policies.dstar.value, optimum.lower]).toEqual([3000, 3000]);
  expect(policies.triage).toEqual({ guarantee: { reason: expect.stringContaining("at most 5,000") } });
});

test("the optimum's run completes the chosen jobs and accounts for the rest", () => {
  const jobs = jobsOf([1, 100, 101], [0, 10, 10], [200, 5, 201]);
  const run = optimalRun(jobs, compare(jobs).optimum);
  expect(run).toMatchObject({ label: "optimum", value: 100, offered: 115, slices: [{ from: 1, to: 101 }] });
  expect(run.endings.map(({ outcome }) => outcome)).toEqual(["rejected", "completed", "infeasible"]);
});
