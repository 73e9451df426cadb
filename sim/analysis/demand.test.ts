import { describe, expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { POLICIES } from "../model";
import { seededRandom } from "../random";
import { taskTable } from "../workload/periodic";
import { criticalFit, criticalTasksOf } from "./demand";

/** Critical tasks from [cost, deadline, period, steps], in ms. */
const tasksOf = (...rows) =>
  rows.map(([cost, deadline, period, steps], index) => ({
    name: `t${index}`,
    cost: cost * 1000,
    deadline: deadline * 1000,
    period: period * 1000,
    steps,
  }));

describe("on the ideal machine", () => {
  /** Periods divide 120, and deadlines fall on both sides of them. */
  function draw(seed) {
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    const count = 1 + below(4);
    return Array.from({ length: count }, (_, index) => {
      const period = [6, 8, 10, 12, 15, 20, 30, 40][below(8)];
      const cost = 1 + below((1.6 * period) / count);
      const deadline = below(3) ? cost + below(period) : undefined;
      return { name: `t${index}`, cost, value: 1, deadline, critical: true, releases: { period, offset: 0 } };
    });
  }
  const hog = { name: "hog", cost: 6, value: 1000, releases: { period: 7, offset: 0 } };
  const losesCritical = (tasks, policy, until) =>
    simulate(taskTable([hog, ...tasks], until), { policy }).endings.some(
      ({ job, outcome }) => job.critical && outcome !== "completed",
    );

  test("the tasks fit exactly when a run that starts them together loses none of their jobs", () => {
    const seen = { noRoom: 0, justOver: 0 };
    for (let seed = 1; seed <= 600; seed++) {
      const tasks = draw(seed);
      const { fits, spare, interval } = criticalFit(criticalTasksOf(tasks));
      const policy = POLICIES[seed % POLICIES.length];
      expect(losesCritical(tasks, policy, Math.max(360, interval)), `seed ${seed}`).toBe(!fits);
      if (spare === 0) seen.noRoom++;
      if (spare === -1) seen.justOver++;
      if (!fits) continue;
      const shifted = tasks.map((task, index) => ({
        ...task,
        releases: { ...task.releases, offset: (seed * (index + 1)) % 11 },
      }));
      expect(losesCritical(shifted, policy, 360), `seed ${seed}, shifted`).toBe(false);
    }
    expect(Math.min(seen.noRoom, seen.justOver)).toBeGreaterThan(30);
  });

  test("the room to spare is the longest that the processor may be held up at the start", () => {
    for (let seed = 1; seed <= 200; seed++) {
      const tasks = draw(seed);
      const { spare } = criticalFit(criticalTasksOf(tasks));
      if (spare < 1) continue;
      const heldUp = (cost) => [
        { name: "block", cost, deadline: cost, value: 1, critical: true, releases: [0] },
        ...tasks,
      ];
      expect(losesCritical(heldUp(spare), "edf", 360), `seed ${seed}`).toBe(false);
      expect(losesCritical(heldUp(spare + 1), "edf", 360), `seed ${seed}`).toBe(true);
    }
  });

  test("a load of exactly 1 is settled", () => {
    expect(criticalFit(tasksOf([5, 5, 10], [5, 10, 10]))).toMatchObject({ fits: true, spare: 0, load: 1 });
    expect(criticalFit(tasksOf([1, 3, 3], [7, 21, 21], [11, 33, 33]))).toMatchObject({
      fits: true,
      spare: 0,
    });
  });

  test("a load just over 1 fails, however long the deadlines put it off", () => {
    const fit = criticalFit(tasksOf([1000.001, 1e9, 1000]));
    expect(fit.fits).toBe(false);
    expect(fit.demand).toBeGreaterThan(fit.interval);
  });

  test("a period that is not whole loses its fraction, as its releases do", () => {
    const table = (cost) => [
      { name: "t", cost, value: 1, critical: true, releases: { period: 33.5, offset: 0 } },
    ];
    for (const cost of [33, 34]) {
      expect(criticalFit(criticalTasksOf(table(cost))).fits).toBe(!losesCritical(table(cost), "edf", 500));
    }
  });

  test("a set that cannot be settled in time does not pass", () => {
    const tasks = [1000003, 1000033, 1000037].map((third, index) => ({
      name: `t${index}`,
      cost: third,
      period: 3 * third,
      deadline: 3 * third - 1,
    }));
    expect(criticalFit(tasks)).toMatchObject({ fits: false, summary: expect.stringContaining("too tight") });
  });
});

describe("on a board", () => {
  const board = { name: "b", platform: "espruino", overhead: 3, maxStep: 10, timerLatency: 1 } as const;

  test("each job pays for its steps, its release and a drop, and each interval for the margin", () => {
    // 25 + 3 × 3 + 3.5 × 3 + 3, and a margin of 10 + 3 + 2 × 3 + 2.5 × 3 + 1 + 1.
    expect(criticalFit(tasksOf([25, 78, 100]), board)).toMatchObject({
      demand: 76_000,
      spare: 2000,
      load: expect.closeTo(0.475),
    });
    expect(criticalFit(tasksOf([25, 78, 100, 4]), board)).toMatchObject({ fits: false, spare: -1000 });
    expect(criticalFit(tasksOf([25, 78, 100]), { ...board, releaseOverhead: 1, dropOverhead: 0 }).spare).toBe(
      23_500,
    );
  });

  test("a job that may wait pays for a look at each step, and a wait after all but the last", () => {
    const [task] = tasksOf([25, 200, 200]);
    const more = criticalFit([{ ...task, mayWait: true }], board).demand - criticalFit([task], board).demand;
    expect(more).toBe(1000 * (3 * 3 + 2 * 3.5 * 3));
  });

  test("a release takes time even if its job is due later", () => {
    expect(criticalFit(tasksOf([25, 78, 100], [1, 500, 25]), board)).toMatchObject({
      interval: 78_000,
      spare: -52_000,
    });
  });

  test("NodeMCU's ESP32 has a coarser timer, and sleeps for its watchdog", () => {
    const { spare } = criticalFit(tasksOf([25, 2500, 5000]), { ...board, platform: "nodemcu-esp32" });
    expect(spare).toBe((2500 - 76 - 9 - 20) * 1000);
  });
});
