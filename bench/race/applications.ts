/** What the race is run on. Times are in milliseconds. */
import { seededRandom } from "../../sim/random";

/** Jobs count if they are released after the warm-up, and within the span that follows it. */
export const WARM_UP = 2000;
export const SPAN = 20000;

export interface RaceTask {
  /** 0 for a sporadic task. */
  period: number;
  /** The relative deadline. */
  window: number;
  steps: number;
  /** The length of one. */
  step: number;
  value: number;
}

/** Of a sporadic task, which has one job at a time. */
export type Release = [at: number, task: number];

export interface Application {
  tasks: RaceTask[];
  releases: Release[];
}

/** Each row is a period, the steps of a job, the task's share of the load, and a job's value. */
function periodic(load: number, rows: number[][]): RaceTask[] {
  const shares = rows.reduce((sum, row) => sum + row[2], 0);
  return rows.map(([period, steps, share, value]) => ({
    period,
    window: period,
    steps,
    step: (load * period * share) / shares / steps,
    value,
  }));
}

/**
 * Adds twelve tasks of 20 to 200 ms, worth 1 to 4 times their cost, which come `burst` at a time at random.
 * Each has 1.5 to 6 times its cost, and 50 ms, to finish in. So the right order differs from job to job.
 */
function sporadic(load: number, burst: number, others: RaceTask[] = []): Application {
  const random = seededRandom(burst);
  const tasks = [1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10].map((steps) => ({
    period: 0,
    window: Math.round(steps * 20 * (1.5 + 4.5 * random())) + 50,
    steps,
    step: 20,
    value: Math.round(steps * 20 * (1 + 3 * random())),
  }));
  const freeAt = tasks.map(() => 0);
  const releases: Release[] = [];
  for (let at = 0; at < WARM_UP + SPAN;) {
    let work = 0;
    for (let count = 0; count < burst; count++) {
      const free = [...tasks.keys()].filter((index) => freeAt[index] <= at);
      if (free.length === 0) break;
      const index = free[Math.floor(random() * free.length)];
      const { window, steps, step } = tasks[index];
      freeAt[index] = at + window + 60;
      releases.push([at, index]);
      work += steps * step;
    }
    at += Math.ceil((Math.max(work, 20) / load) * 2 * random());
  }
  return { tasks: [...tasks, ...others], releases };
}

// prettier-ignore
const TABLES = {
  /** The more often, the more valuable. */
  control: [[80, 1, 2, 60], [200, 2, 2, 40], [400, 8, 4, 25], [1000, 12, 3, 10]],
  /** The slow tasks are the valuable ones. */
  logger: [[125, 1, 2, 3], [400, 4, 3, 10], [800, 12, 4, 100], [2500, 25, 3, 150]],
  /** Short periods, which leave little room for any scheduler. */
  fast: [[50, 1, 3, 50], [80, 1, 2, 30], [250, 4, 3, 30], [500, 5, 2, 10]],
};

export const APPLICATIONS: Record<string, { loads: number[]; at: (load: number) => Application }> = {
  ...Object.fromEntries(
    Object.entries(TABLES).map(([name, rows]) => [
      name,
      { loads: [0.7, 1.5], at: (load: number) => ({ tasks: periodic(load, rows), releases: [] }) },
    ]),
  ),
  crowd: {
    loads: [0.5],
    at: (load) => ({
      tasks: periodic(load, [...Array.from({ length: 45 }, () => [100, 1, 1, 1]), [100, 1, 5, 1000]]),
      releases: [],
    }),
  },
  stream: { loads: [0.7, 1.5], at: (load) => sporadic(load, 1) },
  bursts: { loads: [0.7, 1.5], at: (load) => sporadic(load, 5) },
  mixed: { loads: [1.5], at: (load) => sporadic(load / 2, 3, periodic(load / 2, TABLES.control)) },
};

/** The value of the jobs that count. */
export function offered({ tasks, releases }: Application): number {
  const each = [
    ...tasks.map(({ period, value }) => (period && Math.floor(SPAN / period)) * value),
    ...releases.filter(([at]) => at >= WARM_UP).map(([, task]) => tasks[task].value),
  ];
  return each.reduce((a, b) => a + b);
}
