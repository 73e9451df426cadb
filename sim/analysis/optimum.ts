/** The most value that a scheduler which knows the future can earn, if it may drop critical jobs too. The problem is NP-hard. */
import { policiesFor } from "../ideal/policies";
import { play, type PolicyChoice } from "../ideal/simulate";
import { jobList } from "../job-list";
import type { Job, Microseconds, Points, Workload } from "../model";
import { searchFrontier, type Budget } from "./frontier";
import { searchHalves } from "./halves";
import { fitsAlone } from "./overload";

interface Solution {
  /** The best set found. EDF completes all of it. */
  chosen: Job[];
  /** No schedule earns more. */
  upper: Points;
}

export interface Optimum extends Solution {
  /** What the chosen jobs are worth. It equals `upper` when the answer is exact. */
  lower: Points;
}

/** A piece of up to this many jobs is always solved exactly. */
export const ALWAYS_EXACT = 34;

const EXACT_STEPS_PER_JOB = 500;
const BEAM_STEPS_PER_JOB = 3000;
const BEAM_WIDTH = 12;
const DENSITY_LEVELS = 32;

export const totalValue = (jobs: readonly Job[]): Points => jobs.reduce((sum, job) => sum + job.value, 0);

export const mostValuable = (sets: Job[][]): Job[] =>
  sets.reduce((best, set) => (totalValue(set) > totalValue(best) ? set : best));

export function completedJobs(workload: Workload, choice: PolicyChoice): Job[] {
  const jobs: Job[] = [];
  play(workload, choice, { ended: ({ job, outcome }) => outcome === "completed" && jobs.push(job) });
  return jobs;
}

/** Splits wherever every choice of the earlier jobs is over, by its deadlines or for want of work. */
function* pieces(jobs: Job[]): Generator<Job[]> {
  let piece: Job[] = [];
  let lastDeadline = 0;
  let end = 0;
  for (const job of jobs.sort((a, b) => a.release - b.release)) {
    if (piece.length > 0 && job.release >= end) {
      yield piece;
      piece = [];
      lastDeadline = 0;
    }
    piece.push(job);
    lastDeadline = Math.max(lastDeadline, job.deadline);
    end = Math.min(Math.max(end, job.release) + job.cost, lastDeadline);
  }
  if (piece.length > 0) yield piece;
}

/** The most time that can be spent on these jobs within their windows, finished or not. EDF spends it. */
function usableTime(jobs: Job[]): Microseconds {
  let time = 0;
  play(
    jobList(jobs),
    { policy: "edf", ignoreCritical: true },
    { ran: (_job, from, to) => (time += to - from) },
  );
  return time;
}

/**
 * The optimum if part of a job earned its share of the value: the densest jobs take all the time that they
 * can use, then the next. Many different densities are rounded up to a few, which keeps it a bound.
 */
function fractionalBound(jobs: Job[]): Points {
  const density = (job: Job) => job.value / job.cost;
  const densities = [...new Set(jobs.map(density))].sort((a, b) => b - a);
  const stride = Math.ceil(densities.length / DENSITY_LEVELS);
  let bound = 0;
  let used = 0;
  for (let level = 0; level < densities.length; level += stride) {
    const denser = jobs.filter((job) => density(job) > (densities[level + stride] ?? 0));
    const time = usableTime(denser);
    bound += (time - used) * densities[level];
    used = time;
  }
  // Any optimum is a whole number. The factor covers rounding in the sum.
  return Math.min(totalValue(jobs), Math.floor(bound * (1 + 1e-14)));
}

function solvePiece(piece: Job[], allowance: Budget): Solution {
  const exactly = (chosen: Job[]) => ({ chosen, upper: totalValue(chosen) });
  if (piece.length === 1) return exactly(piece);
  const byDeadline = piece.toSorted((a, b) => a.deadline - b.deadline);
  if (piece.length <= ALWAYS_EXACT) {
    // The frontier is usually far quicker, so it may first spend about what the halves would.
    const budget = { steps: 200 * 2 ** (piece.length / 2) };
    return exactly(searchFrontier(byDeadline, budget) ?? searchHalves(byDeadline));
  }

  const workload = jobList(piece);
  const online = mostValuable(
    policiesFor(workload.peak).map((policy) => completedJobs(workload, { policy, ignoreCritical: true })),
  );
  if (online.length === piece.length) return exactly(online);
  const upper = fractionalBound(piece);
  if (totalValue(online) === upper) return exactly(online);

  // A search gets half of what is left, so that a hard piece cannot starve the later ones.
  const budget = { steps: allowance.steps / 2 + EXACT_STEPS_PER_JOB * piece.length };
  const best = searchFrontier(byDeadline, budget);
  allowance.steps = allowance.steps / 2 + Math.max(budget.steps, 0);
  if (best) return exactly(best);
  const good = searchFrontier(byDeadline, { steps: BEAM_STEPS_PER_JOB * piece.length }, BEAM_WIDTH);
  return { chosen: mostValuable([online, good ?? []]), upper };
}

export interface Effort {
  /** For exact searches of large pieces. The default lasts about a second. */
  steps?: number;
  /** Hears what share of the jobs is done. */
  progress?: (share: number) => void;
}

export function optimum(jobs: readonly Job[], { steps = 200_000_000, progress }: Effort = {}): Optimum {
  const useful = jobs.filter((job) => job.value > 0 && fitsAlone(job));
  const allowance = { steps };
  const solutions: Solution[] = [];
  let done = 0;
  for (const piece of pieces(useful)) {
    solutions.push(solvePiece(piece, allowance));
    done += piece.length;
    progress?.(done / useful.length);
  }
  const chosen = solutions.flatMap((solution) => solution.chosen);
  return { chosen, lower: totalValue(chosen), upper: solutions.reduce((sum, { upper }) => sum + upper, 0) };
}
