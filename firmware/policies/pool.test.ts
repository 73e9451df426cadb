import { expect, test } from "vitest";
import { seededRandom } from "../../sim/random";
import { list } from "./pool";
import { createTrees } from "./trees";

const slots = (size): any[] => Array.from({ length: size }, (_, index) => ({ slot: index + 1, need: 0 }));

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
  const structure = kind === "trees" ? createTrees(size) : list;
  const pool: any = {};
  const waiting = new Set<any>();
  const first = (key) => [...waiting].sort((a, b) => key(a) - key(b) || a.handle - b.handle)[0];
  const mostUrgent = () => first((job) => job.due - job.need);
  function insert(job) {
    // Few distinct keys, so ties are common; and a preempted job returns with an old handle.
    Object.assign(job, { due: below(8), need: below(8), handle: below(1000) * size + job.slot });
    structure.insert(pool, job);
    waiting.add(job);
  }
  for (let turn = 1; turn <= 4000; turn++) {
    const job = [undefined, pool.next, mostUrgent()][below(5) % 3] ?? jobs[below(size)];
    if (waiting.delete(job) || below(9) === 0) structure.remove(pool, job);
    else insert(job);
    if (turn % 500 === 0) for (const extra of jobs) if (!waiting.has(extra)) insert(extra);
    expect(pool.next?.slot).toBe(first((job) => job.due)?.slot);
    expect(structure.mostUrgent(pool)?.slot).toBe(mostUrgent()?.slot);
  }
});

test("an update of 1,024 slots compares a few jobs on each level of the trees", () => {
  let reads = 0;
  const jobs = slots(1024).map((job) =>
    Object.defineProperty(job, "due", { get: () => (reads++, 1025 - job.slot) }),
  );
  const pool: any = {};
  const trees = createTrees(1024);
  const most = (update) =>
    Math.max(
      ...jobs.map((job) => {
        reads = 0;
        update(pool, job);
        return reads;
      }),
    );
  // Six readings settle a level's two matches, and there are ten levels and the list's head.
  expect(most(trees.insert)).toBeLessThanOrEqual(6 * 11);
  expect(most(trees.remove)).toBeLessThanOrEqual(6 * 11);
});
