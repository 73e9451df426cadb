import { expect, test } from "vitest";
import { seededRandom } from "../sim/random";
import { createPool } from "./pool";

const allocate = (last) => new Int32Array(last + 1);

test.each([1, 2, 3, 7, 16, 17, 100])("both trees agree with a sorted list, with %i slots", (size) => {
  const random = seededRandom(size);
  const below = (limit) => Math.floor(random() * limit);
  const pool = createPool(size, allocate, 2 ** 31 - 1);
  const waiting = new Set<number>();
  const first = (keys) =>
    [...waiting].sort((a, b) => keys[a] - keys[b] || pool.arrival[a] - pool.arrival[b])[0] ?? 0;
  for (let turn = 1; turn <= 4000; turn++) {
    const job = [1 + below(size), pool.byDeadline[1], pool.byLatestStart[1]][below(5) % 3] || 1 + below(size);
    if (waiting.delete(job)) {
      pool.remove(job);
    } else {
      // Few distinct keys, so ties are common; and a preempted job returns with an old arrival.
      pool.deadline[job] = below(8);
      pool.latestStart[job] = pool.deadline[job] - below(8);
      pool.arrival[job] = below(1000) * size + job;
      pool.insert(job);
      waiting.add(job);
    }
    for (let extra = 1; turn % 500 === 0 && extra <= size; extra++) {
      pool.arrival[extra] ||= extra;
      if (!waiting.has(extra)) pool.insert(extra);
      waiting.add(extra);
    }
    expect([pool.byDeadline[1], pool.byLatestStart[1]]).toEqual([
      first(pool.deadline),
      first(pool.latestStart),
    ]);
  }
});

test("an update writes at most one node on each level of each tree", () => {
  let writes = 0;
  const counting = (last) =>
    new Proxy(allocate(last), { set: (array, index, value) => (writes++, Reflect.set(array, index, value)) });
  const pool = createPool(1024, counting, 2 ** 31 - 1);
  const most = (update) => {
    let worst = 0;
    for (let job = 1024; job >= 1; job--) {
      writes = 0;
      update(job);
      worst = Math.max(worst, writes);
    }
    return worst;
  };
  for (let job = 1; job <= 1024; job++) pool.deadline[job] = pool.latestStart[job] = job;
  expect(most(pool.insert)).toBe(22);
  expect(most((job) => pool.remove(1025 - job))).toBe(22);
});
