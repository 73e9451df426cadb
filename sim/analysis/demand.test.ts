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
  const costs = { overhead: 3, releaseOverhead: 5, dropOverhead: 2, waitOverhead: 7 };
  const board = { platform: "espruino", timerLatency: 1, otherStep: 10_000, ...costs } as const;

  test("each job pays for its steps, its release and a drop, and each interval for a step and the margin", () => {
    // 25 + 3 × 3 + 5 + 2, a step of 10, and a margin of 3 + 5 + 2 + 1 + 1.
    expect(criticalFit(tasksOf([25, 65, 100, 3]), board)).toMatchObject({
      demand: 63_000,
      spare: 2000,
      load: expect.closeTo(0.41),
    });
    expect(criticalFit(tasksOf([25, 65, 100, 4]), board)).toMatchObject({ fits: false, spare: -1000 });
  });

  test("with no other task there is no step to wait for, and nothing to drop", () => {
    expect(criticalFit(tasksOf([25, 65, 100, 3]), { ...board, otherStep: undefined }).demand).toBe(49_000);
  });

  test("a critical step holds up the jobs that are due sooner", () => {
    const [quick, slow] = tasksOf([1, 40, 1000], [30, 500, 1000]);
    const spare = (longestStep) => criticalFit([quick, { ...slow, longestStep }], board).spare;
    expect([spare(5000), spare(15_000)]).toEqual([0, -5000]);
  });

  test("a job that may wait pays for a wait after each step but the last", () => {
    const [task] = tasksOf([25, 200, 200, 3]);
    const more = criticalFit([{ ...task, mayWait: true }], board).demand - criticalFit([task], board).demand;
    expect(more).toBe(14_000);
  });

  test("a release takes time even if its job is due later", () => {
    expect(criticalFit(tasksOf([25, 65, 100, 3], [1, 500, 25]), board)).toMatchObject({
      interval: 65_000,
      spare: -19_000,
    });
  });

  test("NodeMCU's ESP32 has a coarser timer, and sleeps for its watchdog", () => {
    const { spare } = criticalFit(tasksOf([25, 2500, 5000, 3]), { ...board, platform: "nodemcu-esp32" });
    expect(spare).toBe((2500 - 63 - 9 - 20) * 1000);
  });
});
