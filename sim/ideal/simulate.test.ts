import { describe, expect, test } from "vitest";
import { fates, vectors } from "../fixtures/vectors";
import { jobList } from "../job-list";
import { seededRandom } from "../random";
import { simulate } from "./simulate";

describe.each(["dstar", "dover", "edf", "triage"] as const)("%s", (policy) => {
  test.each(vectors)("gives every job of $name its expected fate", ({ workload, k, expected }) => {
    expect(fates(simulate(workload, { policy, k }))).toEqual(expected(policy));
  });

  test("loses nothing from a feasible set", () => {
    for (let seed = 1; seed <= 500; seed++) {
      const random = seededRandom(seed);
      const below = (limit) => Math.floor(random() * limit);
      // Deal out a timeline, then draw each job's window around what it got: a schedule exists.
      const slices = Array.from({ length: 12 }, () => [] as number[]);
      for (let time = 5; time < 65; time++) slices[(below(4) + Math.floor(time / 7)) % 12].push(time);
      const jobs = slices
        .filter((times) => times.length > 0)
        .map((times, index) => ({
          id: `j${index}`,
          release: times[0] - below(3),
          cost: times.length,
          deadline: times.at(-1)! + 1 + below(3),
          value: 1 + below(100),
        }));
      const run = simulate(jobList(jobs), { policy });
      expect(run.value, `seed ${seed}`).toBe(run.offered);
    }
  });
});

test("a dropped job names its rival and the value at stake", () => {
  const { endings } = simulate(vectors[0].workload, { policy: "dstar" });
  expect(endings[7]).toMatchObject({
    outcome: "overthrown",
    by: { id: "j8" },
    stake: 10000,
    remaining: 9000,
  });
  expect(endings[9]).toMatchObject({ outcome: "discarded", by: { id: "j8" }, stake: 30000 });
});
