import { inUserUnits } from "../sim/model";
import type { Stream } from "../sim/study/generate";
import { missingShortJobs, rerun, ROWS, type Result } from "../sim/study/paper";
import { figure, plural } from "../sim/workload/wording";
import { integerBetween, seedNumber, Subcommand } from "./options";
import { printJson, printParagraphs, startProgress, textTable } from "./output";

const TABLE_1 = `Assumed: 1,000 jobs, with gaps, costs and slacks uniform from 0. The paper calls its parameters only small,
average or large. The load, mean cost and most slack (ms) here are round figures of about the right size, not
fitted, so the levels cannot be expected to match. The paper has D* from 3.0 points behind best effort to 1.8
ahead. D* decides at a job's latest start, and may overthrow work already done. Best effort decides at release
and favours such work. The paper also says that its best effort picks victims at random, which this one never does.`;

const BURSTS = `Assumed: 50 bursts, 110 ms apart. Each has ten short jobs at once, with a whole number of ms of slack drawn from
0 to the most, and 1 ms later a job of 100 ms with no slack. Where best effort finds equal densities, it drops
the job with the later deadline. D* then completes the long job and nothing else. The last column is how many
more short jobs per burst the paper's figure for D* would take. It is nearly the same at every cost, which
suggests that the paper spread its arrivals more widely, so that a short job often ended before the long one came.`;

const HEADINGS = ["D*", "paper", "best effort", "paper", "D-over", "EDF", "triage"];

function cells({ measured, published }: Result): string[] {
  const inPaper = (["dstar", "best-effort"] as const).flatMap((name) => [measured[name], published[name]]);
  return [...inPaper, measured.dover, measured.edf, measured.triage].map((share) => share.toFixed(1));
}

function streamTable(results: Result[]): string {
  return textTable([
    ["environment", "load", "cost", "slack", ...HEADINGS, "D* - best effort"],
    ...results.map((result) => {
      const { load, cost, slack } = result.parameters as Stream;
      const gap = result.measured.dstar - result.measured["best-effort"];
      return [result.name, load, figure(cost), figure(slack), ...cells(result), gap.toFixed(1)];
    }),
  ]);
}

function burstTable(heading: string, results: Result[]): string {
  return textTable([
    [heading, ...HEADINGS, "short jobs missing"],
    ...results.map((result) => [result.name, ...cells(result), missingShortJobs(result).toFixed(2)]),
  ]);
}

function paper({ seed, runs, json }: { seed: number; runs: number; json?: boolean }): void {
  const progress = startProgress("running", ROWS.length * runs);
  let done = 0;
  const results = ROWS.map((row) => rerun(row, seed, runs, () => progress.update(done++)));
  progress.finish();
  if (json) {
    const rows = results.map(({ parameters, ...result }) => ({
      ...result,
      parameters: { ...parameters, cost: inUserUnits(parameters.cost), slack: inUserUnits(parameters.slack) },
    }));
    return printJson({ seed, runs, rows });
  }
  const table = (number: number) => results.filter((result) => result.table === number);
  const error = Math.max(...results.map((result) => result.error ?? 0));
  printParagraphs(
    `Baruah et al., "On-line Scheduling in the Presence of Overload", FOCS 1991, Appendix C\n` +
      `Percent of the value offered: the mean of ${plural(runs, "run")} from seed ${seed}` +
      (runs > 1 ? `, with standard errors up to ${error.toFixed(2)}` : ""),
    `Table 1: uniform arrivals\n${streamTable(table(1))}`,
    TABLE_1,
    `Table 2: bursts, by the short jobs' cost, with slack up to 3 ms\n${burstTable("cost", table(2))}`,
    `Table 3: bursts, by the short jobs' most slack, with a cost of 5 ms\n${burstTable("slack", table(3))}`,
    BURSTS,
  );
}

export default new Subcommand("paper", "run the paper's Tables 1 to 3 again, beside the published figures")
  .option("--seed <number>", "the first run's seed", seedNumber, 1)
  .option("--runs <count>", "how many runs to average for each row", integerBetween(1, 100_000), 300)
  .json()
  .action(paper);
