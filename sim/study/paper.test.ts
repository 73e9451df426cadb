import { expect, test } from "vitest";
import { averageLoad } from "../analysis/loading";
import { importanceRatio } from "../job-list";
import { DEFAULT_STREAM, stream } from "./generate";
import { missingShortJobs, rerun, ROWS } from "./paper";

test.each(ROWS.filter(({ table }) => table > 1))("Table $table, row $name", (row) => {
  const result = rerun(row, 1, 30);
  // D* earns the long job of every burst, and best effort what the paper found.
  expect(result.measured.dstar).toBeCloseTo((100 * 100_000) / (100_000 + 10 * row.parameters.cost), 9);
  expect(Math.abs(result.measured["best-effort"] - row.published["best-effort"])).toBeLessThan(0.3);
  expect(missingShortJobs(result)).toBeGreaterThan(0);
  expect(missingShortJobs(result)).toBeLessThan(1);
});

test("the figures follow the seed, and the error shrinks with more runs", () => {
  expect(rerun(ROWS[1], 7, 3)).toEqual(rerun(ROWS[1], 7, 3));
  expect(rerun(ROWS[1], 8, 3).measured.dstar).not.toBe(rerun(ROWS[1], 7, 3).measured.dstar);
  expect(rerun(ROWS[1], 1, 100).error).toBeLessThan(rerun(ROWS[1], 1, 10).error!);
  expect(rerun(ROWS[1], 1, 1).error).toBeUndefined();
});

test("a stream has the load and the importance ratio asked for", () => {
  const jobs = stream({ ...DEFAULT_STREAM, jobs: 20_000, load: 1.5, k: 4 }, 1);
  expect(averageLoad(jobs)).toBeCloseTo(1.5, 1);
  expect(importanceRatio(jobs)).toBeLessThanOrEqual(4);
  expect(importanceRatio(jobs)).toBeGreaterThan(3.99);
});
