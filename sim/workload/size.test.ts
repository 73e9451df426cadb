import { expect, test } from "vitest";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";
import { LIMITS } from "./limits";

const { save } = scratch();

test.each([
  ["plain rows", "a@,5,1\n", ""],
  ["names that start with #", "#@,5,1\n", "# 1,2,3\n#note 1\n"],
  ["cells of several lines", '"a@ ""x""\n1,2,3\n",5,1\n', ""],
  ["a stray quote", 'a@ 3" disk,5,1\n', ""],
  ["a row of totals", "a@,5,1\n\n", "Total,,10000\n"],
])("CSV is counted exactly, with %s", (_, row, end) => {
  const read = (count) => {
    const rows = Array.from({ length: count }, (_, index) => row.replace("@", `${index}`));
    return readWorkload(save(`name,period,cost\n-,ms,us\n${rows.join("")}${end}`));
  };
  expect(read(LIMITS.tasks).tasks).toHaveLength(LIMITS.tasks);
  expect(() => read(LIMITS.tasks + 1)).toThrow("more than the limit of 10,000 tasks");
});

test("JSON is counted exactly, and only in its list", () => {
  const list = (rows) => `[/* {} */ {"b": "\\"{}", "c": [{}]}, // {}\n${"{},".repeat(rows - 1)}]`;
  // The version is refused once the whole list has been counted.
  const read = (rows) => () =>
    readWorkload(save(`{"a": [{}], "jobs": ${list(rows)}, "d": [{}], "version": 2}`));
  expect(read(LIMITS.listedJobs)).toThrow("this release reads version 1");
  expect(read(LIMITS.listedJobs + 1)).toThrow("more than the limit of 1,000,000 jobs");
});
