/** What the page is given: columns of numbers, which are small to store and quick to draw. */
import type { Ending, Job, Outcome } from "../../model";

/** The jobs of all runs. Runs of one workload share them. */
export interface JobColumns {
  id: string[];
  lane: number[];
  release: number[];
  cost: number[];
  /** From the release to the deadline. */
  window: number[];
  value: number[];
  /** 1 or 0. */
  critical: number[];
}

/** `ending` indexes a run's endings, and `after` counts from that job's release. */
export interface SliceColumns {
  ending: number[];
  after: number[];
  length: number[];
}

/** `job` and `by` index the JobColumns. An absent `by` or `stake` is -1. */
export interface RunColumns {
  label: string;
  endings: {
    job: number[];
    /** Indexes PageData's outcomes. */
    outcome: number[];
    /** From the release. */
    after: number[];
    remaining: number[];
    by: number[];
    stake: number[];
    /** 1 or 0. */
    waiting: number[];
  };
  slices: SliceColumns;
  waits: SliceColumns;
  overload: { from: number; to: number }[];
}

export interface PageData {
  lanes: string[];
  outcomes: Outcome[];
  jobs: JobColumns;
  runs: RunColumns[];
}

/** The index of "completed" among the outcomes. */
export const COMPLETED = 0;

export function jobAt({ jobs }: PageData, index: number): Job {
  const release = jobs.release[index];
  const deadline = release + jobs.window[index];
  const [id, cost, value] = [jobs.id[index], jobs.cost[index], jobs.value[index]];
  return { id, release, cost, deadline, value, critical: jobs.critical[index] === 1 };
}

export function endingAt(data: PageData, { endings }: RunColumns, index: number): Ending {
  const job = jobAt(data, endings.job[index]);
  return {
    job,
    outcome: data.outcomes[endings.outcome[index]],
    at: job.release + endings.after[index],
    remaining: endings.remaining[index],
    by: endings.by[index] < 0 ? undefined : jobAt(data, endings.by[index]),
    stake: endings.stake[index] < 0 ? undefined : endings.stake[index],
    waiting: endings.waiting[index] === 1 || undefined,
  };
}
