/** Tables 1 to 3 of the paper's Appendix C, run again. */
import { totalValue } from "../analysis/optimum";
import { POLICIES, type PolicyName } from "../model";
import { byPolicy } from "./compare";
import { bursts, DEFAULT_BURSTS, ENVIRONMENTS, stream, type Bursts, type Stream } from "./generate";
import { mean, percentages } from "./sweep";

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

type Published = [dstar: number, bestEffort: number];

function row(table: Row["table"], name: string, parameters: Row["parameters"], vi: Published): Row {
  return { table, name, parameters, published: { dstar: vi[0], "best-effort": vi[1] } };
}

const shortCost = (ms: number, vi: Published) => row(2, `${ms}`, { ...DEFAULT_BURSTS, cost: ms * 1000 }, vi);
const shortSlack = (ms: number, vi: Published) =>
  row(3, `${ms}`, { ...DEFAULT_BURSTS, slack: ms * 1000 }, vi);

export const ROWS: Row[] = [
  row(1, "extreme", ENVIRONMENTS.extreme, [17.5, 17.6]),
  row(1, "normal", ENVIRONMENTS.normal, [32.6, 35.6]),
  row(1, "mild", ENVIRONMENTS.mild, [91.5, 89.7]),
  shortCost(5, [68.7, 3.3]),
  shortCost(10, [53.5, 5.0]),
  shortCost(25, [33.2, 7.0]),
  shortCost(50, [22.5, 8.3]),
  shortSlack(0, [68.7, 3.3]),
  shortSlack(3, [68.7, 3.3]),
  shortSlack(5, [68.7, 6.1]),
  shortSlack(10, [67.4, 8.5]),
];

function standardError(numbers: number[]): number {
  const centre = mean(numbers);
  return Math.sqrt(mean(numbers.map((one) => (one - centre) ** 2)) / (numbers.length - 1));
}

/** Uses the seeds from `seed` on, one for each run. */
export function rerun(row: Row, seed: number, runs: number, onRun?: () => void): Result {
  const { parameters } = row;
  const samples = Array.from({ length: runs }, (_, run) => {
    onRun?.();
    const jobs = "load" in parameters ? stream(parameters, seed + run) : bursts(parameters, seed + run);
    return percentages(jobs);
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
