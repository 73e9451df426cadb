/** Tables 1 to 3 of the paper's Appendix C, run again. */
import { completedJobs, totalValue } from "../analysis/optimum";
import { jobList } from "../job-list";
import { POLICIES, type Job, type PolicyName } from "../model";
import { byPolicy } from "./compare";
import { bursts, DEFAULT_BURSTS, ENVIRONMENTS, stream, type Bursts, type Stream } from "./generate";

export interface Row {
  table: 1 | 2 | 3;
  /** The environment, the short jobs' cost in ms, or their most slack in ms. */
  name: string;
  parameters: Stream | Bursts;
  /** Percentages of the value offered: the paper's VI. */
  published: { dstar: number; "best-effort": number };
}

export interface Result extends Row {
  /** Means over the runs. */
  measured: Record<PolicyName, number>;
  /** The largest standard error of those means. Absent for one run. */
  error?: number;
}

const row = (
  table: Row["table"],
  name: string,
  parameters: Row["parameters"],
  dstar: number,
  locke: number,
) => ({
  table,
  name,
  parameters,
  published: { dstar, "best-effort": locke },
});

const shortCost = (ms: number, dstar: number, locke: number) =>
  row(2, `${ms}`, { ...DEFAULT_BURSTS, cost: ms * 1000 }, dstar, locke);

const shortSlack = (ms: number, dstar: number, locke: number) =>
  row(3, `${ms}`, { ...DEFAULT_BURSTS, slack: ms * 1000 }, dstar, locke);

export const ROWS: Row[] = [
  row(1, "extreme", ENVIRONMENTS.extreme, 17.5, 17.6),
  row(1, "normal", ENVIRONMENTS.normal, 32.6, 35.6),
  row(1, "mild", ENVIRONMENTS.mild, 91.5, 89.7),
  shortCost(5, 68.7, 3.3),
  shortCost(10, 53.5, 5.0),
  shortCost(25, 33.2, 7.0),
  shortCost(50, 22.5, 8.3),
  shortSlack(0, 68.7, 3.3),
  shortSlack(3, 68.7, 3.3),
  shortSlack(5, 68.7, 6.1),
  shortSlack(10, 67.4, 8.5),
];

export const mean = (numbers: number[]): number =>
  numbers.reduce((sum, one) => sum + one, 0) / numbers.length;

function standardError(numbers: number[]): number {
  const centre = mean(numbers);
  return Math.sqrt(mean(numbers.map((one) => (one - centre) ** 2)) / (numbers.length - 1));
}

function percentages(jobs: Job[]): Record<PolicyName, number> {
  const workload = jobList(jobs);
  return byPolicy((policy) => (100 * totalValue(completedJobs(workload, { policy }))) / totalValue(jobs));
}

/** Uses the seeds from `seed` on, one for each run. */
export function rerun(row: Row, seed: number, runs: number, onRun?: () => void): Result {
  const { parameters } = row;
  const samples = Array.from({ length: runs }, (_, run) => {
    onRun?.();
    return percentages(
      "load" in parameters ? stream(parameters, seed + run) : bursts(parameters, seed + run),
    );
  });
  const of = (policy: PolicyName) => samples.map((sample) => sample[policy]);
  return {
    ...row,
    measured: byPolicy((policy) => mean(of(policy))),
    error: runs > 1 ? Math.max(...POLICIES.map((policy) => standardError(of(policy)))) : undefined,
  };
}

/** How many more short jobs D* would have to complete in each burst to reach the published figure. */
export function missingShortJobs({ parameters, published, measured }: Result): number {
  const offered = totalValue(bursts({ ...parameters, bursts: 1 }, 0));
  return (((published.dstar - measured.dstar) / 100) * offered) / parameters.cost;
}
