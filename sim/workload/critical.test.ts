import { expect, test } from "vitest";
import { allJobs } from "../job-list";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { save } = scratch();
const read = (content) => readWorkload(save(content), { until: 10_000 });
const flags = (content) => allJobs(read(content)).map((job) => job.critical);

test.each([
  ["yes", "no"],
  ["TRUE", "FALSE"],
  ["1", "0"],
  ["x", ""],
])("%j is critical and %j is not", (yes, no) => {
  expect(flags(`name,period,cost,Critical\na,10,1,${yes}\nb,10,1,${no}`)).toEqual([true, undefined]);
  expect(flags(`release,cost,deadline,critical\n0,1,5,${yes}\n0,1,5,${no}`)).toEqual([true, undefined]);
});

test("JSON has booleans and numbers, and may leave the key out", () => {
  const rows = (row) =>
    JSON.stringify([true, 1, false, null, undefined].map((critical) => ({ ...row, critical })));
  const expected = [true, true, undefined, undefined, undefined];
  expect(flags(rows({ release: 0, cost: 1, deadline: 9 }))).toEqual(expected);
  expect(read(rows({ period: 10, cost: 1 })).tasks.map((task) => task.critical)).toEqual(expected);
});

test("a column of anything else is not used at all", () => {
  const levels = "name,period,cost,critical\na,10,1,1\nb,10,1,2";
  expect(flags(levels)).toEqual([undefined, undefined]);
  expect(read(levels)).toMatchObject({
    notes: [expect.stringContaining('line 3: "critical" is not used')],
    leftOut: ['"critical" is not used, because "2" is neither yes nor no.'],
  });
});
