import { expect, test } from "vitest";
import { seededRandom } from "../sim/random";
import { emptyJob, type JobRecord } from "./job";
import { createListPool } from "./pool";
import { addTrees } from "./trees";

const NEVER = 2 ** 31 - 1;
const allocate = (last) => new Int32Array(last + 1);
const slots = (size) => Array.from({ length: size + 1 }, (_, slot) => emptyJob(slot));

test.each([
  ["a list", 1],
  ["a list", 17],
  ["trees", 1],
  ["trees", 9],
  ["trees", 18],
  ["trees", 100],
])("%s of %i slots finds the same jobs as sorting does", (kind, size) => {
  const random = seededRandom(size);
  const below = (limit) => Math.floor(random() * limit);
  const jobs = slots(size);
  const few = createListPool(NEVER);
  const pool = kind === "trees" ? addTrees(few, jobs, size, allocate, NEVER) : few;
  const waiting = new Set<JobRecord>();
  const first = (key) => [...waiting].sort((a, b) => a[key] - b[key] || a.arrival - b.arrival)[0];
  function insert(job) {
    // Few distinct keys, so ties are common; and a preempted job returns with an old arrival.
    job.deadline = below(8);
    job.latestStart = job.deadline - below(8);
    job.arrival = below(1000) * size + job.slot;
    pool.insert(job);
    waiting.add(job);
  }
  for (let turn = 1; turn <= 4000; turn++) {
    const job = [undefined, pool.next, first("latestStart")][below(5) % 3] ?? jobs[1 + below(size)];
    if (waiting.delete(job) || below(9) === 0) pool.remove(job);
    else insert(job);
    if (turn % 500 === 0) for (const extra of jobs.slice(1)) if (!waiting.has(extra)) insert(extra);
    expect(pool.next?.slot).toBe(first("deadline")?.slot);
    expect(pool.soonest).toBeLessThanOrEqual(first("latestStart")?.latestStart ?? NEVER);
    if (below(2) === 0) expect(pool.mostUrgent()?.slot).toBe(first("latestStart")?.slot);
  }
});

test("an update writes one node on each level of each tree, and the job's keys", () => {
  let writes = 0;
  const counting = (last) =>
    new Proxy(allocate(last), { set: (array, index, value) => (writes++, Reflect.set(array, index, value)) });
  const jobs = slots(1024);
  const pool = addTrees(createListPool(NEVER), jobs, 1024, counting, NEVER);
  const most = (update) =>
    Math.max(
      ...jobs.slice(1).map((job) => {
        writes = 0;
        update(job);
        return writes;
      }),
    );
  for (const job of jobs) job.deadline = job.latestStart = job.arrival = 1025 - job.slot;
  expect(most(pool.insert)).toBe(2 * 11 + 4);
  expect(most(pool.remove)).toBe(2 * 11 + 1);
});
