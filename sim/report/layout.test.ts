import { expect, test } from "vitest";
import { assignLanes } from "./lanes";
import { overloadOf } from "./overload";

const job = (id, release, deadline, task?) => ({ id, task, release, cost: 10, deadline, value: 1 });

test("a task spreads over more lanes only where its jobs overlap", () => {
  const jobs = [job("a0", 0, 50, "a"), job("b0", 0, 50, "b"), job("b1", 20, 70, "b"), job("a1", 50, 99, "a")];
  const late = { ...jobs[0], release: 1, deadline: 51 };
  expect(assignLanes([...jobs, job("x", 0, 9), late])).toEqual({
    names: ["a", "b", "b", "x"],
    indices: [0, 1, 2, 0, 3, 0],
  });
});

test("lanes are few, however many tasks or overlapping jobs there are", () => {
  const many = (named) =>
    Array.from({ length: 1000 }, (_, n) => job(`j${n}`, 0, 9, named ? `t${n}` : undefined));
  expect(assignLanes(many(true)).names.slice(149)).toEqual(["t149", "other tasks"]);
  expect(assignLanes(many(false)).names).toEqual(Array(24).fill(""));
});

test("overload counts the overhead between a board's steps", () => {
  const [a, b, c] = [job("a", 0, 21), job("b", 0, 22), job("c", 0, 100)];
  const runWith = (pause): any => ({
    endings: [a, b, c].map((job) => ({ job })),
    slices: [
      { job: a, from: 0, to: 10 },
      { job: c, from: 10 + pause, to: 20 + pause },
    ],
  });
  expect(overloadOf(runWith(0))).toEqual([]);
  expect(overloadOf(runWith(3))).toEqual([{ from: 9, to: 22 }]);
});
