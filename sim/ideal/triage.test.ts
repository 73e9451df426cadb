import { describe, expect, test } from "vitest";
import { emptyJob } from "../../firmware/job";
import { createListPool } from "../../firmware/pool";
import { addTrees } from "../../firmware/trees";
import { createTriage } from "../../firmware/triage";
import { createListParking, createListPlan } from "../../firmware/triage-plan";
import { jobsOf } from "../analysis/fixtures/jobs";
import { jobList } from "../job-list";
import { seededRandom } from "../random";
import { createTreeParking } from "./parking";
import { createTreePlan } from "./plan";
import { simulate } from "./simulate";

/** Triage on a board's lists or on the host, driven by hand. */
function rig(kind) {
  const size = kind === "list" ? 12 : 40;
  const jobs = Array.from({ length: size + 1 }, (_, slot) => emptyJob(slot));
  const few = createListPool(Infinity);
  const pool = kind === "list" ? few : addTrees(few, size, Infinity);
  const plan = kind === "host" ? createTreePlan(size, "arrival") : createListPlan();
  const parking = kind === "host" ? createTreeParking(pool, size) : createListParking(pool, Infinity);
  const rejected: number[] = [];
  const triage = createTriage(pool, (job) => rejected.push(job.slot), plan, parking);
  function release(slot, now, cost, deadline, worth = cost) {
    Object.assign(jobs[slot], { deadline, latestStart: deadline - cost, arrival: slot, cost, worth });
    triage.taskRelease(jobs[slot], now);
  }
  /** The order in which the jobs would run, were there time. */
  function drain() {
    const order: number[] = [];
    for (; pool.current; triage.taskCompletion(0)) order.push(pool.current.slot);
    return order;
  }
  return { jobs, pool, triage, rejected, release, drain };
}

describe.each(["list", "host"])("with the %s", (kind) => {
  test("withdraw takes a planned job, a parked one, and one that is not there", () => {
    const { jobs, triage, release, drain } = rig(kind);
    release(1, 0, 5, 5);
    release(2, 0, 5, 10);
    release(3, 0, 4, 6);
    release(4, 0, 3, 6);
    for (const slot of [2, 3, 3, 9]) triage.withdraw(jobs[slot]);
    release(5, 0, 5, 10);
    expect(drain()).toEqual([1, 5, 4]);
  });

  test("repair leaves a plan that fits alone, and parks the least dense from one that does not", () => {
    const { pool, triage, release, drain } = rig(kind);
    release(1, 0, 4, 10, 4);
    release(2, 0, 4, 11, 40);
    release(3, 0, 4, 30, 1);
    triage.repair(3);
    expect([pool.current!.slot, pool.next]).toEqual([1, undefined]);
    triage.repair(4);
    expect(drain()).toEqual([2, 3, 1]);
  });

  test("repair gives up nothing for a job that is past saving", () => {
    const { pool, triage, release } = rig(kind);
    release(1, 0, 1, 10, 1);
    release(2, 0, 9, 11, 900);
    triage.repair(3);
    expect([pool.current!.slot, pool.next!.slot]).toEqual([1, 2]);
  });

  test("a last offer that comes too late is rejected, and leaves the plan as it was", () => {
    const { jobs, triage, rejected, release, drain } = rig(kind);
    release(1, 0, 6, 20, 6);
    release(2, 0, 18, 21, 5);
    jobs[2].worth = 1000;
    triage.timerInterrupt!(jobs[2], 4);
    expect([rejected, drain()]).toEqual([[2], [1]]);
  });
});

test("the two agree while time slips and jobs are withdrawn", () => {
  for (let seed = 1; seed <= 300; seed++) {
    const [list, host] = ["list", "host"].map((kind) => {
      const { jobs, pool, triage, rejected, release, drain } = rig(kind);
      const random = seededRandom(seed);
      const below = (limit) => Math.floor(random() * limit);
      for (let slot = 1, now = 0; slot <= 12; slot++) {
        const cost = 1 + below(9);
        release(slot, now, cost, now + cost + below(30), 1 + below(20));
        now += below(3);
        triage.repair(now);
        const chosen = jobs[1 + below(slot)];
        if (below(4) === 0 && chosen !== pool.current) triage.withdraw(chosen);
        if (below(3) === 0 && pool.next) triage.timerInterrupt!(pool.mostUrgent()!, now);
      }
      return [rejected, drain()];
    });
    expect(host, `seed ${seed}`).toEqual(list);
  }
});

test("keeps the most valuable half of a backlog of 50,000 jobs", () => {
  const count = 50_000;
  const jobs = Array.from({ length: count }, (_, index) => jobsOf([0, 1, count / 2, index + 1])[0]);
  expect(simulate(jobList(jobs), { policy: "triage" }).value).toBe(((count / 2 + 1 + count) * count) / 4);
});
