import { expect, test } from "vitest";
import { competitiveBound } from "./bound";

test.each([
  [1, 0.5, 1],
  [1, 1, 1],
  [1, 1.000001, 0.385],
  [1, 1.5, 0.301],
  [1, 2, 0.25],
  [1, Infinity, 0.25],
  [2, 1.5, 0.25],
  [8, 1.5, 0.111],
  // Theorem 4.5's equation gives 0.189.
  [2, 3, 0.172],
  [3, 3, 0.134],
  [5, 3, 0.095],
  // The paper prints 0.028.
  [10, 3, 0.058],
  [Infinity, 1.5, 0],
])("k = %f at load %f gives %f", (k, load, share) => {
  expect(competitiveBound(k, load).share).toBeCloseTo(share, 3);
});

test("above a load of 1 it falls without a step", () => {
  for (const k of [1, 2, 10]) {
    for (let load = 1.001; load < 2.5; load += 0.001) {
      const fall = competitiveBound(k, load).share - competitiveBound(k, load + 0.001).share;
      expect(fall).toBeGreaterThanOrEqual(0);
      expect(fall).toBeLessThan(0.003);
    }
  }
});
