import { basename } from "node:path";
import { setFlagsFromString } from "node:v8";
import { averageLoad } from "../sim/analysis/loading";
import type { Optimum } from "../sim/analysis/optimum";
import { totalLength } from "../sim/analysis/overload";
import { policiesFor } from "../sim/ideal/policies";
import { simulate } from "../sim/ideal/simulate";
import { allJobs, jobList } from "../sim/job-list";
import { inUserUnits, POLICIES } from "../sim/model";
import { PAGE_JOBS, renderHtml, titleOf } from "../sim/report";
import { textTable } from "../sim/report/text-table";
import { byPolicy, compare, optimalRun, type Comparison } from "../sim/study/compare";
import { figure, formatNumber, ms, percent, plural, printable } from "../sim/workload/wording";
import { compareApplication } from "./compare-application";
import { checkJobCount, isApplication, KEPT_JOBS, loadWorkload, type RunOptions } from "./input";
import { refuse, Subcommand } from "./options";
import { checkOutputs, printJson, printParagraphs, startProgress, writeFileSafely } from "./output";

/** Where the answer is not exact, `optimum` is what the best known schedule earns. */
export const optimumJson = ({ lower, upper }: Optimum) => ({
  optimum: inUserUnits(lower),
  exact: lower === upper,
  bounds: { lower: inUserUnits(lower), upper: inUserUnits(upper) },
});

const optimumText = ({ lower, upper }: Optimum): string =>
  lower === upper ? `${figure(lower)} (exact)` : `between ${figure(lower)} and ${figure(upper)} (not exact)`;

function toJson(result: Comparison, jobs: number, load: number): object {
  const { loading, overload } = result;
  return {
    ...optimumJson(result.optimum),
    offered: inUserUnits(result.offered),
    policies: byPolicy((policy) => {
      const { value, completed, guarantee } = result.policies[policy];
      return {
        value: value === undefined ? null : inUserUnits(value),
        completed: completed ?? null,
        guaranteed: guarantee.value === undefined ? null : inUserUnits(guarantee.value),
        guarantee: guarantee.reason,
        k: policy === "dover" ? result.k : undefined,
      };
    }),
    workload: {
      jobs,
      infeasible: result.infeasible,
      critical: result.critical,
      criticalLost: result.criticalLost,
      averageLoad: load,
      loadingFactor: loading.factor,
      importanceRatio: Number.isFinite(result.importanceRatio) ? result.importanceRatio : null,
      bound: result.bound,
      overloadedIntervals: overload.map(({ from, to }) => ({ from: inUserUnits(from), to: inUserUnits(to) })),
    },
  };
}

function policyTable({ policies, optimum, offered }: Comparison): string {
  const isExact = optimum.lower === optimum.upper;
  const row = (name: string, value: number, completed: number) => [
    name,
    figure(value),
    percent(value, offered),
    // The sign would clash with the one that percent() gives to figures next to 0 and 100.
    percent(value, optimum.upper).replace(/^(?=\d)/, isExact ? "" : "≥"),
    formatNumber(completed),
  ];
  return textTable([
    ["policy", "value", "of offered", "of optimum", "completed", "guarantee"],
    ...POLICIES.map((policy) => {
      const { value, completed, guarantee } = policies[policy];
      const floor = guarantee.value === undefined ? "" : `${figure(guarantee.value)}: `;
      if (value === undefined) return [titleOf(policy), "-", "-", "-", "-", guarantee.reason];
      return [...row(titleOf(policy), value, completed!), floor + guarantee.reason];
    }),
    row(isExact ? "optimum" : "best known", optimum.lower, optimum.chosen.length),
  ]);
}

function findings(result: Comparison, load: number): string {
  const { optimum, overload, loading, importanceRatio, bound, infeasible, critical, criticalLost } = result;
  const peak = loading.factor > 0 ? `, from ${ms(loading.from)} to ${ms(loading.to)}` : "";
  const intervals = `${ms(totalLength(overload))} in ${plural(overload.length, "interval")}`;
  const rows = [
    ["Optimum", optimumText(optimum)],
    ["Overload", overload.length > 0 ? `${intervals}, the first at ${ms(overload[0].from)}` : "none"],
    ["Average load", formatNumber(load)],
    ["Loading factor", formatNumber(loading.factor) + peak],
    ["Importance ratio", Number.isFinite(importanceRatio) ? formatNumber(importanceRatio) : "unbounded"],
  ];
  const limit = `no on-line policy can promise over ${percent(bound, 1)} of the optimum on such workloads`;
  if (overload.length > 0) rows.push(["Bound", limit]);
  if (infeasible > 0) rows.push(["Infeasible", `${plural(infeasible, "job")} cannot fit even alone`]);
  if (critical > 0) {
    const fate = `${plural(critical, "job")} run first under every policy, which loses ${formatNumber(criticalLost)} of them`;
    rows.push(["Critical", `${fate}; the optimum ignores that`]);
  }
  return textTable(rows);
}

async function run(file: string, options: RunOptions): Promise<void> {
  const { k, html } = options;
  checkOutputs([html], [file, options.script, options.board]);
  if (isApplication(file)) return compareApplication(file, options);
  const { board, script, metered } = options;
  refuse({ board, script, metered }, "is for an application: a workload is compared on the ideal machine");
  // V8 cannot see a cap on memory, and would let garbage grow to three times the size of a million jobs.
  setFlagsFromString("--heap-growing-percent=25");
  const workload = loadWorkload(file, options);
  checkJobCount(workload, html ? PAGE_JOBS : KEPT_JOBS, html ? "--html" : "compare");
  const jobs = allJobs(workload);
  // Started by the search itself, so that the work before it does not distort the estimate.
  let progress: ReturnType<typeof startProgress> | undefined;
  const result = compare(jobs, {
    k,
    progress: (share) => (progress ??= startProgress("finding the optimum", 1)).update(share),
  });
  progress?.finish();

  if (html) {
    const listed = jobList(jobs);
    const runs = policiesFor(listed.peak).map((policy) => simulate(listed, { policy, k }));
    writeFileSafely(html, renderHtml([...runs, optimalRun(jobs, result.optimum)], { title: basename(file) }));
  }
  const load = averageLoad(jobs, workload.until);
  if (options.json) return printJson(toJson(result, jobs.length, load));
  const heading = `${printable(basename(file))}: ${plural(jobs.length, "job")} worth ${figure(result.offered)}, on the ideal machine`;
  printParagraphs(heading, policyTable(result), findings(result, load));
}

export default new Subcommand("compare", "show every policy beside the optimum, or beside plain timers")
  .inputOptions()
  .json()
  .option("--html <out>", "write a page with all the timelines")
  .action(run);
