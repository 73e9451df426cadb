import { expect, test } from "vitest";
import { allJobs, jobList } from "../job-list";
import { seededRandom } from "../random";
import { taskTable } from "./periodic";

test("a period that is not a whole number of microseconds does not drift", () => {
  const task = { name: "slow", cost: 75, value: 75, releases: { period: 1e6 / 3.3, offset: 0 } };
  const jobs = allJobs(taskTable([task], 10_000e6));
  expect(jobs).toHaveLength(33_000);
  expect(jobs[32_967]).toMatchObject({ id: "slow#32967", release: 9990e6 });
  expect(jobs.filter((job, n) => job.id !== `slow#${n}`)).toEqual([]);
  expect(jobs.slice(1).filter((job, n) => job.release !== jobs[n].deadline)).toEqual([]);
});

test("the cursor, the count and the peak agree with a plain expansion", () => {
  for (let seed = 1; seed <= 300; seed++) {
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    const until = 1 + below(200);
    const tasks = Array.from({ length: 1 + below(9) }, (_, index) => ({
      name: `t${index}`,
      cost: 1,
      value: 1,
      deadline: below(2) ? below(60) : undefined,
      releases: { period: 1 + below(60) / 3, offset: below(3) * below(40) },
    }));
    const expected = tasks.flatMap(({ name, deadline, releases: { period, offset } }) =>
      Array.from({ length: 200 }, (_, n) => {
        const [release, next] = [n, n + 1].map((number) => Math.round(offset + number * period));
        return { id: `${name}#${n}`, release, deadline: deadline === undefined ? next : release + deadline };
      }).filter(({ release }) => release < until),
    );
    const workload = taskTable(tasks, until);
    const jobs = allJobs(workload);
    expect(jobs.map(({ id, release, deadline }) => ({ id, release, deadline }))).toEqual(
      expected.sort((a, b) => a.release - b.release),
    );
    expect(workload.count).toBe(jobs.length);
    expect(workload.peak, `seed ${seed}`).toBeGreaterThanOrEqual(jobList(jobs).peak);
  }
});
