import { expect, test } from "vitest";
import { jobsOf, knot } from "../analysis/fixtures/jobs";
import { jobList } from "../job-list";
import { simulate } from "./simulate";

const run = (jobs) => simulate(jobList(jobs), { policy: "best-effort" });

/** The rule as it is stated, a tick at a time over a plain list. */
function slowBestEffort(jobs) {
  const coming = jobs.toSorted((a, b) => a.release - b.release).map((job) => ({ ...job, left: job.cost }));
  const fates = {};
  let queue: any[] = [];
  let running;
  const end = (job, fate) => {
    fates[job.id] = fate;
    queue = queue.filter((other) => other !== job);
    if (job === running) running = queue[0];
  };
  for (let now = 0; coming.length + queue.length > 0; now++) {
    if (running?.left === 0) end(running, `completed ${now}`);
    while (coming[0]?.release === now) {
      const job = coming.shift();
      queue = [...queue, job].sort((a, b) => a.deadline - b.deadline);
      const before = running;
      for (;;) {
        let time = now;
        const late = queue.findIndex(({ left, deadline }) => (time += left) > deadline);
        if (late < 0) break;
        const victim = queue
          .slice(0, late + 1)
          .reduce((a, b) => (b.value * a.left <= a.value * b.left ? b : a));
        end(victim, `dropped ${now}`);
      }
      if (running !== before) running = queue.find((other) => other !== job);
      if (queue.includes(job) && !(running?.deadline < job.deadline)) running = job;
    }
    if (running) running.left--;
  }
  return fates;
}

test("agrees with the plain rule on every job's fate", () => {
  for (let seed = 1; seed <= 1000; seed++) {
    const jobs = knot(seed, 25, 1 + (seed % 5));
    const fates = run(jobs).endings.map(({ job, outcome, at }) => [
      job.id,
      `${outcome === "completed" ? outcome : "dropped"} ${at}`,
    ]);
    expect(Object.fromEntries(fates), `seed ${seed}`).toEqual(slowBestEffort(jobs));
  }
});

test("one release drops as many jobs as it must, and they name the job that runs instead", () => {
  const { endings } = run(jobsOf([0, 4, 9], [0, 4, 10], [0, 1, 50], [1, 9, 10, 900]));
  expect(endings).toMatchObject([
    { outcome: "overthrown", at: 1, remaining: 3, by: { id: "j3" } },
    { outcome: "rejected", at: 1, by: { id: "j3" } },
    { outcome: "completed", at: 11 },
    { outcome: "completed", at: 10 },
  ]);
});

test("keeps the most valuable half of a backlog of 100,000 jobs", () => {
  const count = 100_000;
  const jobs = Array.from({ length: count }, (_, index) => jobsOf([0, 1, count / 2, index + 1])[0]);
  expect(run(jobs).value).toBe(((count / 2 + 1 + count) * count) / 4);
});
