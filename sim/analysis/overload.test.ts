import { expect, test } from "vitest";
import { jobsOf, knot, slowLoadingFactor } from "./fixtures/jobs";
import { intervalAt, overloadedIntervals } from "./overload";

test("an interval is the latest-start interval of a job that EDF misses", () => {
  expect(overloadedIntervals(jobsOf([0, 6, 8], [1, 5, 10]))).toEqual([{ from: 5, to: 10 }]);
});

test("intervals that touch are one, and a long miss swallows earlier ones", () => {
  const pair = (at) => [
    [at, 2, at + 2],
    [at, 2, at + 2],
  ];
  expect(overloadedIntervals(jobsOf(...pair(0), ...pair(2), ...pair(5)))).toEqual([
    { from: 0, to: 4 },
    { from: 5, to: 7 },
  ]);
  expect(overloadedIntervals(jobsOf(...pair(2), ...pair(5), [0, 19, 20]))).toEqual([{ from: 1, to: 20 }]);
});

test("a job that cannot fit alone is no overload", () => {
  expect(overloadedIntervals(jobsOf([0, 9, 5], [0, 5, 5]))).toEqual([]);
  expect(overloadedIntervals([])).toEqual([]);
});

test("there is overload exactly when the loading factor exceeds 1", () => {
  const seen = new Set();
  for (let seed = 1; seed <= 1000; seed++) {
    const jobs = knot(seed, 6);
    const overloaded = overloadedIntervals(jobs).length > 0;
    expect(overloaded, `seed ${seed}`).toBe(slowLoadingFactor(jobs) > 1);
    seen.add(overloaded);
  }
  expect(seen.size).toBe(2);
});

test("an interval holds both its ends", () => {
  const intervals = [
    { from: 1, to: 2 },
    { from: 4, to: 5 },
  ];
  expect([0, 1, 2, 3, 4, 5, 6].map((time) => intervalAt(intervals, time))).toEqual([-1, 0, 0, -1, 1, 1, -1]);
});

test("copes with a million jobs", () => {
  const jobs = Array.from({ length: 1_000_000 }, (_, index) => {
    const release = 10 * (index >> 1);
    return { id: "j", release, cost: 3, deadline: release + 4, value: 3 };
  });
  const intervals = overloadedIntervals(jobs);
  expect(intervals.length).toBe(500_000);
  expect(intervals.at(-1)).toEqual({ from: 4_999_991, to: 4_999_994 });
});
