/** Seeded workloads of the kinds that the paper's Appendix C describes. */
import { InputError } from "../errors";
import { inUserUnits, type Job, type Microseconds } from "../model";
import { seededRandom } from "../random";
import { LIMITS } from "../workload/limits";
import { formatNumber } from "../workload/wording";

const MS = 1000;

export interface Stream {
  jobs: number;
  /** The work offered per unit of time, on average. */
  load: number;
  /** The mean. */
  cost: Microseconds;
  /** The most. */
  slack: Microseconds;
  /** The highest value per cost. The lowest is 1. */
  k: number;
}

export interface Bursts {
  bursts: number;
  /** Of each short job. */
  cost: Microseconds;
  /** The most that a short job has. */
  slack: Microseconds;
}

export const DEFAULT_STREAM: Stream = { jobs: 1000, load: 2, cost: 10 * MS, slack: 20 * MS, k: 1 };
export const DEFAULT_BURSTS: Bursts = { bursts: 50, cost: 5 * MS, slack: 3 * MS };

/**
 * Table 1's environments. The paper gives only adjectives, so these figures are assumptions: a large cost is
 * 30 ms and an average one 10, a small gap 5 ms and an average one 12.5, small slack 10 ms and average 40.
 */
export const ENVIRONMENTS = {
  extreme: { ...DEFAULT_STREAM, load: 6, cost: 30 * MS, slack: 10 * MS },
  normal: { ...DEFAULT_STREAM, load: 2.4, cost: 30 * MS, slack: 10 * MS },
  mild: { ...DEFAULT_STREAM, load: 0.8, cost: 10 * MS, slack: 40 * MS },
} satisfies Record<string, Stream>;

function refuseTooMany(count: number): void {
  if (count <= LIMITS.listedJobs) return;
  throw new InputError(
    `${formatNumber(count)} jobs are over the limit of ${formatNumber(LIMITS.listedJobs)}`,
  );
}

/** Gaps, costs, slacks and densities are independent and uniform. One seed gives the same jobs at any load. */
export function stream({ jobs, load, cost: mean, slack, k }: Stream, seed: number): Job[] {
  refuseTooMany(jobs);
  const random = seededRandom(seed);
  let time = 0;
  let offered = 0;
  return Array.from({ length: jobs }, (_, index) => {
    const release = Math.round(time);
    time += (2 * random() * mean) / load;
    const cost = 1 + Math.floor(random() * (2 * mean - 1));
    const deadline = release + cost + Math.round(random() * slack);
    const value = Math.floor(cost * (1 + random() * (k - 1)));
    offered += value;
    if (Math.max(deadline, offered) > LIMITS.number * 1000) {
      throw new InputError("times or values grow too large to be exact: raise the load, or lower cost or k");
    }
    return { id: `j${index}`, release, cost, deadline, value };
  });
}

/**
 * Tables 2 and 3. Every 110 ms come ten short jobs, and 1 ms later one of 100 ms with no slack. A short job's
 * slack is a whole number of milliseconds.
 */
export function bursts({ bursts: count, cost, slack }: Bursts, seed: number): Job[] {
  refuseTooMany(11 * count);
  if (slack % MS !== 0) throw new InputError("in bursts, the slack must be a whole number of milliseconds");
  const random = seededRandom(seed);
  const jobs: Job[] = [];
  const add = (task: string, release: Microseconds, cost: Microseconds, slack: Microseconds) =>
    jobs.push({ id: `j${jobs.length}`, task, release, cost, deadline: release + cost + slack, value: cost });
  for (let burst = 0; burst < count; burst++) {
    const start = burst * 110 * MS;
    for (let i = 0; i < 10; i++) add("short", start, cost, Math.floor(random() * (slack / MS + 1)) * MS);
    add("long", start + MS, 100 * MS, 0);
  }
  return jobs;
}

/** A job list that `dstar sim` reads. The names must be generated ones, which need no quoting. */
export function toCsv(jobs: readonly Job[]): string {
  const named = jobs.some((job) => job.task !== undefined);
  const rows = jobs.map(({ id, task, release, cost, deadline, value }) =>
    [id, ...[release, cost, deadline, value].map(inUserUnits), ...(named ? [task] : [])].join(","),
  );
  return [`id,release,cost,deadline,value${named ? ",task" : ""}`, ...rows, ""].join("\n");
}
