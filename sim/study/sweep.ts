/** Value against load, for every policy. */
import { completedJobs, optimum, totalValue } from "../analysis/optimum";
import { hasUniformDensity } from "../analysis/theorem";
import { refusalOf } from "../ideal/policies";
import { jobList } from "../job-list";
import type { Job, PolicyName } from "../model";
import { byPolicy } from "./compare";

/** Percentages of the value offered, as means over the runs. */
export interface Point {
  load: number;
  /** NaN where a policy refuses the workload. */
  policies: Record<PolicyName, number>;
  refusal?: string;
  optimum: { lower: number; upper: number };
}

export const DEFAULT_LOADS = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4];

/** A sweep solves many workloads, and a curve needs no exact answer. */
const SEARCH_STEPS = 4_000_000;

export const mean = (numbers: number[]): number =>
  numbers.reduce((sum, one) => sum + one, 0) / numbers.length;

const percentage = (part: number, whole: number) => (whole === 0 ? 100 : (100 * part) / whole);

export function percentages(jobs: Job[]): Point["policies"] {
  const workload = jobList(jobs);
  const earned = (policy: PolicyName) => totalValue(completedJobs(workload, { policy }));
  return byPolicy((policy) =>
    refusalOf(policy, workload.peak) ? NaN : percentage(earned(policy), totalValue(jobs)),
  );
}

function measure(jobs: Job[]) {
  const policies = percentages(jobs);
  const best = optimum(jobs, { steps: SEARCH_STEPS });
  const [found, upper] = [best.lower, best.upper].map((value) => percentage(value, totalValue(jobs)));
  const lower = Math.max(found, ...Object.values(policies).filter(Number.isFinite));
  return { policies, refusal: refusalOf("triage", jobList(jobs).peak), lower, upper };
}

/** The jobs with every cost multiplied. Their values keep the same proportions. */
export function scaled(jobs: readonly Job[], factor: number): Job[] {
  const followsCost = hasUniformDensity(jobs);
  return jobs.map((job) => {
    const cost = Math.max(1, Math.round(job.cost * factor));
    return { ...job, cost, value: followsCost ? cost : job.value };
  });
}

/** In order of load. `jobsAt` is called once for each load and each run, from 0. */
export function sweep(loads: number[], runs: number, jobsAt: (load: number, run: number) => Job[]): Point[] {
  const inOrder = [...new Set(loads)].sort((a, b) => a - b);
  return inOrder.map((load) => {
    const samples = Array.from({ length: runs }, (_, run) => measure(jobsAt(load, run)));
    return {
      load,
      policies: byPolicy((policy) => mean(samples.map(({ policies }) => policies[policy]))),
      refusal: samples.find(({ refusal }) => refusal)?.refusal,
      optimum: { lower: mean(samples.map((one) => one.lower)), upper: mean(samples.map((one) => one.upper)) },
    };
  });
}
