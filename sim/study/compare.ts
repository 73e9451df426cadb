/** Every policy on one workload, beside the optimum and the guarantees that apply. */
import { competitiveBound, doverBound, triageBound } from "../analysis/bound";
import { loadingFactor } from "../analysis/loading";
import { completedJobs, mostValuable, optimum, totalValue } from "../analysis/optimum";
import type { Effort, Optimum } from "../analysis/optimum";
import {
  fitsAlone,
  intervalAt,
  overloadedIntervals,
  totalLength,
  widenedIntervals,
} from "../analysis/overload";
import { hasUniformDensity } from "../analysis/theorem";
import { refusalOf } from "../ideal/policies";
import { simulate } from "../ideal/simulate";
import { importanceRatio, jobList } from "../job-list";
import { POLICIES, type Ending, type Job, type Points, type PolicyName, type Run } from "../model";
import { formatNumber, percent } from "../workload/wording";

export const byPolicy = <Result>(compute: (policy: PolicyName) => Result) =>
  Object.fromEntries(POLICIES.map((policy) => [policy, compute(policy)])) as Record<PolicyName, Result>;

export interface Guarantee {
  /** The least that the policy must earn on this workload. Absent where nothing is promised. */
  value?: Points;
  reason: string;
}

export type Comparison = ReturnType<typeof compare>;

/** Jobs that cannot fit even alone are `infeasible`, and count in nothing else but what is offered. */
export function analyse(jobs: readonly Job[]) {
  const fitting = jobs.filter(fitsAlone);
  const worthless = fitting.filter((job) => job.value === 0).length;
  const ratio = worthless > 0 && worthless < fitting.length ? Infinity : importanceRatio(fitting);
  const loading = loadingFactor(fitting);
  return {
    offered: totalValue(jobs),
    infeasible: jobs.length - fitting.length,
    loading,
    importanceRatio: ratio,
    overload: overloadedIntervals(fitting),
    /** The most that any on-line policy could promise for workloads with this load and ratio. */
    bound: competitiveBound(ratio, loading.factor).share,
  };
}

function dstarGuarantee(jobs: readonly Job[]): Guarantee {
  if (!hasUniformDensity(jobs)) return { reason: "none: Theorem 3.9 needs value in proportion to cost" };
  const fitting = jobs.filter(fitsAlone);
  const overload = widenedIntervals(fitting);
  const outside = totalValue(fitting.filter((job) => intervalAt(overload, job.deadline) < 0));
  const fifth = (totalLength(overload) * fitting[0].value) / (5 * fitting[0].cost);
  return {
    value: outside + Math.floor(fifth),
    reason: "every job due outside overload, and 1/5 of the overloaded time",
  };
}

const shareOf = (best: Optimum, share: number, remark: string): Guarantee => ({
  value: Math.floor(share * best.lower),
  reason: `${percent(share, 1)} of the optimum, ${remark}`,
});

function doverGuarantee(k: number, ratio: number, best: Optimum): Guarantee {
  if (ratio === Infinity) return { reason: "none: jobs without value make k unbounded" };
  // The ratio is a quotient of quotients, and may be a rounding above the k that a user works out.
  if (k * (1 + 1e-12) < ratio)
    return { reason: `none: k is below the importance ratio of ${formatNumber(ratio)}` };
  return shareOf(best, doverBound(k), `with k = ${formatNumber(k)}`);
}

/** `k` is for D-over. A policy that refuses the workload has no figures, and its guarantee says why. */
export function compare(jobs: readonly Job[], options: Effort & { k?: number } = {}) {
  const workload = jobList(jobs);
  const k = options.k ?? workload.importanceRatio;
  const analysis = analyse(jobs);
  const completed = byPolicy((policy) =>
    refusalOf(policy, workload.peak) ? [] : completedJobs(workload, { policy, k }),
  );
  const found = optimum(jobs, options);
  // Where the search falls short, a policy's own schedule may be the best one known.
  const chosen = mostValuable([found.chosen, ...Object.values(completed)]);
  const best = { chosen, lower: totalValue(chosen), upper: found.upper };
  const critical = jobs.filter((job) => job.critical);
  const criticalLost = critical.length - completed.edf.filter((job) => job.critical).length;

  function guarantee(policy: PolicyName): Guarantee {
    // Critical jobs take time that no policy's argument allows for, so they are all that is promised.
    if (criticalLost > 0) return { reason: "none: the critical jobs do not fit by themselves" };
    if (critical.length > 0)
      return { value: totalValue(critical), reason: "the critical jobs, and no others" };
    if (analysis.overload.length === 0)
      return { value: best.lower, reason: "every job that fits: there is no overload" };
    if (policy === "dstar") return dstarGuarantee(jobs);
    if (policy === "dover") return doverGuarantee(k, analysis.importanceRatio, best);
    if (policy !== "triage") return { reason: "none in overload" };
    if (!hasUniformDensity(jobs)) return { reason: "none: its floor needs value in proportion to cost" };
    return shareOf(best, triageBound(1)!, "tested but not proved");
  }
  const policies = byPolicy((policy): { value?: Points; completed?: number; guarantee: Guarantee } => {
    const refusal = refusalOf(policy, workload.peak);
    if (refusal) return { guarantee: { reason: `not run: ${refusal}` } };
    const done = completed[policy];
    return { value: totalValue(done), completed: done.length, guarantee: guarantee(policy) };
  });
  return { ...analysis, optimum: best, k, critical: critical.length, criticalLost, policies };
}

/** The optimum as a run for reports: EDF on the chosen jobs, with the others refused at release. */
export function optimalRun(jobs: readonly Job[], { chosen, lower, upper }: Optimum): Run {
  const run = simulate(jobList(chosen), { policy: "edf", ignoreCritical: true });
  const kept = new Map(run.endings.map((ending) => [ending.job, ending]));
  const refused = (job: Job): Ending => ({
    job,
    outcome: fitsAlone(job) ? "rejected" : "infeasible",
    at: job.release,
    remaining: job.cost,
  });
  return {
    ...run,
    label: lower === upper ? "optimum" : "optimum (not exact)",
    offered: totalValue(jobs),
    endings: jobs.toSorted((a, b) => a.release - b.release).map((job) => kept.get(job) ?? refused(job)),
  };
}
