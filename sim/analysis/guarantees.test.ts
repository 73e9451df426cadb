/** The policies' promises, against random sets and against sets that evolve towards the worst case. */
import { describe, expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { doverBound } from "./bound";
import { jobsOf, knot, worstFound } from "./fixtures/jobs";
import { optimum } from "./optimum";
import { widenedIntervals } from "./overload";
import { hasUniformDensity, testTheorem } from "./theorem";

const run = (jobs, policy, k?) => simulate(jobList(jobs), { policy, k });

describe("Theorem 3.9", () => {
  test("holds for D* on random sets, where it often fails for EDF", () => {
    const seen = { overloaded: 0, edfStarved: 0 };
    for (let seed = 1; seed <= 10_000; seed++) {
      const jobs = knot(seed, 2 + (seed % 20));
      const result = testTheorem(run(jobs, "dstar").endings, widenedIntervals);
      expect(result.holds, `seed ${seed}`).toBe(true);
      if (result.yields.length > 0) seen.overloaded++;
      if (seed > 1000) continue;
      seen.edfStarved += testTheorem(run(jobs, "edf").endings).starved.length;
    }
    expect(seen.overloaded).toBeGreaterThan(5000);
    expect(seen.edfStarved).toBeGreaterThan(0);
  });

  test("holds for D* on evolved sets", () => {
    const lowestYield = (jobs) => {
      const { lostOutside, yields } = testTheorem(run(jobs, "dstar").endings, widenedIntervals);
      return lostOutside.length > 0
        ? 0
        : Math.min(1, ...yields.map((one) => one.completed / (one.to - one.from)));
    };
    const worst = worstFound(lowestYield, 1, 40);
    expect(worst).toBeGreaterThanOrEqual(0.2);
    expect(worst).toBeLessThan(0.3);
  });

  test("holds as printed when all deadlines differ", () => {
    for (let seed = 1; seed <= 5000; seed++) {
      const jobs = [...new Map(knot(seed, 20).map((job) => [job.deadline, job])).values()];
      expect(testTheorem(run(jobs, "dstar").endings).holds, `seed ${seed}`).toBe(true);
    }
  });

  // prettier-ignore
  test.each([
    ["lostOutside", jobsOf([0, 7, 7], [0, 18, 24], [0, 11, 37], [24, 1, 37], [25, 2, 27])],
    ["starved", jobsOf([0, 2, 2], [24, 1, 31], [0, 5, 31], [0, 7, 16], [0, 6, 24], [0, 7, 9], [25, 1, 26], [0, 3, 19], [25, 2, 27])],
  ])("with equal deadlines, needs the widened intervals (%s)", (clause, jobs) => {
    const { endings } = run(jobs, "dstar");
    expect(testTheorem(endings)[clause]).toHaveLength(1);
    expect(testTheorem(endings, widenedIntervals).holds).toBe(true);
  });

  test("needs one positive value per cost among the jobs that fit", () => {
    expect(hasUniformDensity(jobsOf([0, 3, 9, 1], [0, 6, 9, 2], [0, 10, 9, 77]))).toBe(true);
    expect(hasUniformDensity(jobsOf([0, 3, 9], [0, 6, 9, 7]))).toBe(false);
    expect(hasUniformDensity(jobsOf([0, 3, 9, 0]))).toBe(false);
  });
});

describe.each([1, 4, 9])("D-over with k = %i", (k) => {
  const share = (policy) => (jobs) => run(jobs, policy, k).value / optimum(jobs).lower;

  test("earns its share of the optimum on random sets", () => {
    for (let seed = 1; seed <= 2000; seed++) {
      expect(share("dover")(knot(seed, 2 + (seed % 12), k)), `seed ${seed}`).toBeGreaterThanOrEqual(
        doverBound(k),
      );
    }
  });

  test("earns it on evolved sets, which take best effort below it", () => {
    const worst = worstFound(share("dover"), k, 20);
    expect(worst).toBeGreaterThanOrEqual(doverBound(k));
    expect(worst).toBeLessThan(1.6 * doverBound(k));
    expect(worstFound(share("best-effort"), k, 20)).toBeLessThan(doverBound(k));
  });
});

test("D* never loses a job worth twice any other that it can meet", () => {
  let lostWithLess = 0;
  for (let seed = 1; seed <= 3000; seed++) {
    const [precious, ...others] = knot(seed, 15, 1 + (seed % 3));
    const highest = Math.max(...others.map((job) => job.value));
    const completes = (value) =>
      run([...others, { ...precious, value }], "dstar").endings.find(({ job }) => job.id === "j0")!
        .outcome === "completed";
    expect(completes(2 * highest), `seed ${seed}`).toBe(true);
    if (!completes(highest + 1)) lostWithLess++;
  }
  expect(lostWithLess).toBeGreaterThan(0);
});
