import { expect, test, vi } from "vitest";
import { list } from "../policies/pool";
import { create, hundredthsOfRoot } from "./dover";

vi.mock("../port", () => ({ TENTH: 1, GRAIN: 0 }));

test.each([
  [1, 1, 100],
  [2, 1, 142],
  [4, 1, 200],
  [90, 10, 300],
  [2_000_000_000, 1, 46340],
])("the root of %i / %i is %i hundredths", (a, b, expected) => {
  expect(hundredthsOfRoot(a, b)).toBe(expected);
});

/** Whether a waiter of this value displaces a running job that is worth 1000. */
function displaces(value, tasks, k?) {
  const pool: any = { now: 0, lead: 0, interruptAt: Infinity, waiting: list, giveUp: () => {} };
  const policy = create({ options: { k } } as any);
  for (const [cost, worth] of tasks) policy.declare?.(cost, worth);
  const jobs: any[] = [1000, value].map((worth, handle) => ({ due: 10, need: 10, worth, handle }));
  for (const job of jobs) policy.taskRelease(pool, job);
  policy.timerInterrupt(pool);
  return pool.current === jobs[1];
}

test.each([
  { name: "no tasks", tasks: [], bar: 2000 },
  {
    name: "equal densities",
    tasks: [
      [10, 20],
      [500, 1000],
    ],
    bar: 2000,
  },
  {
    name: "densities 9 apart, and a worthless task",
    tasks: [
      [10, 30],
      [30, 10],
      [7, 7],
      [5, 0],
    ],
    bar: 4000,
  },
  {
    name: "the largest figures",
    tasks: [
      [2 ** 29, 2 ** 27],
      [2 ** 27, 2 ** 29],
    ],
    bar: 5000,
  },
  {
    name: "a given k, which overrides the tasks",
    tasks: [
      [1, 1],
      [1, 100],
    ],
    k: 4,
    bar: 3000,
  },
])("the threshold is 1 + √k for $name", ({ tasks, k, bar }) => {
  expect([displaces(bar, tasks, k), displaces(bar + 1, tasks, k)]).toEqual([false, true]);
});
