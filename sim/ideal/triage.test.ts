import { expect, test } from "vitest";
import { jobsOf, knot } from "../analysis/fixtures/jobs";
import { plainTriage } from "../analysis/fixtures/plain-triage";
import { jobList } from "../job-list";
import { simulate } from "./simulate";

const run = (jobs) => simulate(jobList(jobs), { policy: "triage" });

test.each([1, 4])("with k = %i, every job has the fate that the plain rules give", (k) => {
  for (let seed = 1; seed <= 1000; seed++) {
    const jobs = knot(seed, 2 + (seed % 40), k);
    const fates = run(jobs).endings.map(({ job, outcome, at }) => [job.id, { outcome, at }]);
    expect(Object.fromEntries(fates), `seed ${seed}`).toEqual(plainTriage(jobs));
  }
});

test("a rejected job names the one that ran when its latest start passed, and no stake", () => {
  const { endings } = run(jobsOf([0, 10, 10], [1, 5, 8], [2, 5, 50], [10, 1, 11]));
  expect(endings[1]).toMatchObject({ outcome: "rejected", at: 10, by: { id: "j0" }, stake: undefined });
});

test("keeps the most valuable half of a backlog of 5,000 jobs, and refuses one more", () => {
  const backlog = (count) => jobsOf(...Array.from({ length: count }, (_, index) => [0, 1, 2500, index + 1]));
  expect(run(backlog(5000)).value).toBe(((2501 + 5000) * 2500) / 2);
  expect(() => run(backlog(5001))).toThrow("triage takes at most 5,000 live jobs");
});
