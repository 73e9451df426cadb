import { expect, test } from "vitest";
import { jobsOf } from "../analysis/fixtures/jobs";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { checkMinValue, checkMustComplete, checkTheorem } from "./check";

const run = (policy, ...rows) => simulate(jobList(jobsOf(...rows)), { policy });
const domino = [
  [0, 10, 10],
  [1, 100, 101],
];

test("the theorem passes for D*, and names the interval and the job where a policy starves it", () => {
  expect(checkTheorem(run("dstar", ...domino)).status).toBe("passed");
  expect(checkTheorem(run("edf", ...domino))).toMatchObject({
    status: "failed",
    summary: expect.stringContaining("from 0.001 ms to 0.101 ms, only 0.01 ms of work completed"),
    losses: [{ job: { id: "j1" }, outcome: "missed", at: 101, displacedBy: { id: "j0" } }],
  });
});

test("the theorem fails for a job lost outside overload", () => {
  const broken = run("dstar", [0, 1, 5]);
  broken.endings[0].outcome = "rejected";
  expect(checkTheorem(broken)).toMatchObject({ status: "failed", lost: 1 });
});

test("the theorem ignores infeasible jobs, and skips other values", () => {
  expect(checkTheorem(run("dstar", [0, 9, 5], [20, 1, 25])).status).toBe("passed");
  expect(checkTheorem(run("dstar", [0, 1, 5], [0, 1, 5, 2])).status).toBe("skipped");
});

test("the least value is inclusive, whatever the decimals", () => {
  for (let earned = 501; earned < 1000; earned++) {
    const result = run("dstar", [0, 1, 1, earned], [0, 1, 1, 1000 - earned]);
    expect(checkMinValue(result, earned / 10).status).toBe("passed");
    expect(checkMinValue(result, earned / 10 + 0.001).status).toBe("failed");
  }
});

test("a shortfall lists the most valuable losses first", () => {
  const rows = Array.from({ length: 9 }, (_, index) => [0, 1, 1, 2 ** index]);
  const { lost, losses } = checkMinValue(run("dstar", ...rows), 100);
  expect([lost, ...losses.map(({ job }) => job.value)]).toEqual([8, 128, 64, 32, 16, 8]);
});

test("a run that offers nothing cannot meet a least value", () => {
  expect(checkMinValue(run("dstar"), 1).status).toBe("failed");
});

test("a name is a job's or a task's, and must exist", () => {
  const result = run("dstar", ...domino);
  for (const { job } of result.endings) job.task = "Pump";
  expect(checkMustComplete(result, "j1").status).toBe("passed");
  expect(checkMustComplete(result, "Pump")).toMatchObject({
    status: "failed",
    summary: "1 of 2 jobs completed",
    losses: [{ job: { id: "j0" }, at: 1, displacedBy: { id: "j1" } }],
  });
  expect(() => checkMustComplete(result, "pump")).toThrow(/"pump" was released; the names include "Pump"/);
});
