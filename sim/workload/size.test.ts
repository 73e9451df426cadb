import { expect, test } from "vitest";
import { LIMITS } from "./limits";
import { checkCsvSize, checkJsonSize } from "./size";
import { Source } from "./source";

const source = new Source("w");

test.each([
  ["plain rows", "a,5,1\n", ""],
  ["names that start with #", "#1,5,1\n", "# 1,2,3\n#note 1\n"],
  ["cells of several lines", '"a ""x""\n1,2,3\n",5,1\n', ""],
  ["a stray quote", 'a 3" disk,5,1\n', ""],
  ["a row of totals", "a,5,1\n\n", "Total,,10000\n"],
])("CSV is counted exactly, with %s", (_, row, end) => {
  const check = (rows) => () =>
    checkCsvSize(
      `name,period,cost\n-,ms,us\n${row.repeat(rows)}${end}`,
      { separator: ",", line: 1, width: 3 },
      "tasks",
      source,
    );
  expect(check(LIMITS.tasks)).not.toThrow();
  expect(check(LIMITS.tasks + 1)).toThrow("more than the limit of 10,000 tasks");
});

test("JSON is counted exactly, and only in its list", () => {
  const check = (rows) => () =>
    checkJsonSize(
      `{"a": [{}], "jobs": [/* {} */ {"b": "\\"{}", "c": [{}]}, // {}\n${"{},".repeat(rows - 1)}], "d": [{}]}`,
      source,
    );
  expect(check(LIMITS.listedJobs)).not.toThrow();
  expect(check(LIMITS.listedJobs + 1)).toThrow("more than the limit of 1,000,000 jobs");
});
