import { describe, expect, test } from "vitest";
import { vectors } from "../fixtures/vectors";
import { allJobs, jobList } from "../job-list";
import { seededRandom } from "../random";
import { DEFAULT_STREAM, stream } from "../study/generate";
import { bruteForce, jobsOf, knot, slowLoadingFactor } from "./fixtures/jobs";
import { searchFrontier } from "./frontier";
import { searchHalves } from "./halves";
import { completedJobs, optimum, totalValue } from "./optimum";

const byDeadline = (jobs) => jobs.toSorted((a, b) => a.deadline - b.deadline);

function expectSchedulable(chosen) {
  expect(new Set(chosen).size).toBe(chosen.length);
  expect(completedJobs(jobList(chosen), { policy: "edf" }).length).toBe(chosen.length);
}

/** Value equals cost, and the costs are too large and too varied for a table or a bound to help. */
function subsetSum(seed, count, stagger) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const end = 2e9 + 1;
  return jobsOf(
    ...Array.from({ length: count }, () => [
      2 * below((stagger * end) / 2),
      2 * (below(end / count) + Math.floor(end / count / 2)),
      end - 2 * below((stagger * end) / 2),
    ]),
  );
}

test.each([
  ["the whole search", (jobs) => optimum(jobs).chosen],
  ["the frontier", (jobs) => searchFrontier(byDeadline(jobs), { steps: Infinity })],
  ["the halves", (jobs) => searchHalves(byDeadline(jobs))],
])("%s agrees with brute force", (_name, search) => {
  for (let seed = 1; seed <= 600; seed++) {
    const jobs = knot(seed, 2 + (seed % 10), seed % 3 === 0 ? 9 : 1);
    const chosen = search(jobs)!;
    expect(totalValue(chosen), `seed ${seed}`).toBe(bruteForce(jobs));
    expect(slowLoadingFactor(chosen)).toBeLessThanOrEqual(1);
  }
});

test("the two searches agree where brute force is too slow", () => {
  for (let seed = 1; seed <= 100; seed++) {
    const jobs = byDeadline(knot(seed, 26, 1 + (seed % 4)));
    expect(totalValue(searchHalves(jobs))).toBe(totalValue(searchFrontier(jobs, { steps: Infinity })!));
  }
});

test("the corner where D* earns 17 is worth 90", () => {
  const jobs = allJobs(vectors[0].workload).slice(17, 24);
  expect(optimum(jobs)).toMatchObject({ lower: 90_000, upper: 90_000 });
});

test("worthless and infeasible jobs add nothing", () => {
  expect(optimum(jobsOf([0, 5, 4, 100], [0, 3, 3, 0], [0, 2, 3, 7]))).toMatchObject({ lower: 7, upper: 7 });
  expect(optimum([])).toEqual({ chosen: [], lower: 0, upper: 0 });
});

describe("30 overlapping jobs whose values equal their costs", () => {
  test("in one window, match a plain subset sum", () => {
    const jobs = subsetSum(1, 30, 0);
    const sums = (half) =>
      half.reduce((all, { cost }) => [...all, ...all.map((sum) => sum + cost)], [0]).sort((a, b) => a - b);
    const others = sums(jobs.slice(15));
    let best = 0;
    for (const sum of sums(jobs.slice(0, 15))) {
      while (sum + others.at(-1) > jobs[0].deadline) others.pop();
      if (others.length > 0) best = Math.max(best, sum + others.at(-1));
    }
    expect(optimum(jobs)).toMatchObject({ lower: best, upper: best });
  });

  test.each([0.01, 0.1, 0.4])(
    "in windows staggered by %f, give the same answer backwards in time",
    (stagger) => {
      const jobs = subsetSum(2, 30, stagger);
      const mirrored = jobs.map((job) => ({
        ...job,
        release: 3e9 - job.deadline,
        deadline: 3e9 - job.release,
      }));
      const { chosen, lower, upper } = optimum(jobs);
      expect(lower).toBe(upper);
      expect(optimum(mirrored).lower).toBe(lower);
      expectSchedulable(chosen);
    },
  );
});

test("a long workload of separate knots is exact", () => {
  const knots = Array.from({ length: 2000 }, (_, index) => knot(index, 6, 4));
  const jobs = knots.flatMap((jobs, index) =>
    jobs.map((job) => ({ ...job, release: job.release + 100 * index, deadline: job.deadline + 100 * index })),
  );
  const expected = knots.reduce((sum, jobs) => sum + bruteForce(jobs), 0);
  expect(optimum(jobs)).toMatchObject({ lower: expected, upper: expected });
});

test("a long chain with few windows open at once is exact", () => {
  // Each job overlaps only its neighbours, so every second one is the best that can be done.
  const jobs = Array.from({ length: 5001 }, (_, index) => jobsOf([2 * index, 3, 2 * index + 3])[0]);
  expect(optimum(jobs)).toMatchObject({ lower: 3 * 2501, upper: 3 * 2501 });
});

test("when the search gives up, its bounds enclose the true optimum", () => {
  let inexact = 0;
  for (let seed = 1; seed <= 40; seed++) {
    const jobs = stream(
      { ...DEFAULT_STREAM, jobs: 70, load: 3, cost: 40, slack: 150, k: 1 + (seed % 2) * 3 },
      seed,
    );
    const truth = totalValue(searchFrontier(byDeadline(jobs), { steps: Infinity })!);
    const { chosen, lower, upper } = optimum(jobs, { steps: 0 });
    expectSchedulable(chosen);
    expect(lower).toBeLessThanOrEqual(truth);
    expect(upper).toBeGreaterThanOrEqual(truth);
    expect(lower / upper).toBeGreaterThan(0.75);
    if (lower < upper) inexact++;
  }
  expect(inexact).toBeGreaterThan(20);
});

test("20,000 jobs that all overlap get bounds", () => {
  const { chosen, lower, upper } = optimum(subsetSum(3, 20_000, 0.3), { steps: 0 });
  expectSchedulable(chosen);
  expect(lower).toBeLessThan(upper);
  expect(lower / upper).toBeGreaterThan(0.99);
});
