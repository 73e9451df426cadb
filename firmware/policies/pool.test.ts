import { expect, test } from "vitest";
import { seededRandom } from "../sim/random";
import { emptyJob, type JobRecord } from "./job";
import { createListPool } from "./pool";
import { addTrees } from "./trees";

const NEVER = 2 ** 31 - 1;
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
  const pool = kind === "trees" ? addTrees(few, size, NEVER) : few;
  const waiting = new Set<JobRecord>();
  const first = (key) => [...waiting].sort((a, b) => a[key] - b[key] || a.arrival - b.arrival)[0];
  function insert(job) {
    // Few distinct keys, so ties are common; and a preempted job returns with an old arrival.
    job.expiry = below(8);
    job.latestStart = job.expiry - below(8);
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

test("an update of 1,024 slots compares a few jobs on each level of the trees", () => {
  let reads = 0;
  const jobs = slots(1024).map((job) => {
    const key = 1025 - job.slot;
    return Object.defineProperties(job, {
      deadline: { get: () => (reads++, key) },
      latestStart: { value: key },
    });
  });
  const pool = addTrees(createListPool(NEVER), 1024, NEVER);
  const most = (update) =>
    Math.max(
      ...jobs.slice(1).map((job) => {
        reads = 0;
        update(job);
        return reads;
      }),
    );
  // Four readings settle a match, and there are ten levels and the list's head.
  expect(most(pool.insert)).toBeLessThanOrEqual(4 * 11);
  expect(most(pool.remove)).toBeLessThanOrEqual(4 * 11);
});
