/** What the page is given: rows of numbers, which are small to store. Times count from the job's release. */
import type { Ending, Job, Outcome } from "../../model";

type PackedJob = [id: string, lane: number, release: number, cost: number, window: number, value: number];
/** An absent `by` or `stake` is -1. */
type Fate = [outcome: number, after: number, remaining: number, by: number, stake: number, waiting: 0 | 1];
export type PackedSlice = [ending: number, after: number, length: number];

export interface PageData {
  lanes: string[];
  outcomes: Outcome[];
  /** Runs of one workload share them. */
  jobs: [...PackedJob, critical: 0 | 1][];
  runs: {
    label: string;
    endings: [job: number, ...Fate][];
    slices: PackedSlice[];
    waits: PackedSlice[];
    overload: { from: number; to: number }[];
  }[];
}

export type PageEnding = Ending & { job: Job & { lane: number } };
export type PageRun = ReturnType<typeof unpack>["runs"][number];

export const isDropped = ({ outcome }: Ending): boolean => outcome !== "completed";

export function unpack({ lanes, outcomes, ...packed }: PageData) {
  const jobs = packed.jobs.map(([id, lane, release, cost, window, value, critical]) => {
    return { id, lane, release, cost, deadline: release + window, value, critical: critical === 1 };
  });
  const runs = packed.runs.map((run) => {
    const endings = run.endings.map(([job, outcome, after, remaining, by, stake, waiting]): PageEnding => ({
      job: jobs[job],
      outcome: outcomes[outcome],
      at: jobs[job].release + after,
      remaining,
      by: jobs[by],
      stake: stake < 0 ? undefined : stake,
      waiting: waiting === 1 || undefined,
    }));
    function toSlice([index, after, length]: PackedSlice) {
      const from = endings[index].job.release + after;
      return { ending: endings[index], from, to: from + length };
    }
    return { ...run, endings, slices: run.slices.map(toSlice), waits: run.waits.map(toSlice) };
  });
  return { lanes, runs };
}
