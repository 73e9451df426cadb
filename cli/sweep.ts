import { basename } from "node:path";
import { Option } from "commander";
import { averageLoad } from "../sim/analysis/loading";
import { InputError } from "../sim/errors";
import { allJobs } from "../sim/job-list";
import { POLICIES, type Job } from "../sim/model";
import { titleOf } from "../sim/report";
import { DEFAULT_STREAM, stream, type Stream } from "../sim/study/generate";
import { svgPlot, textPlot } from "../sim/study/plot";
import { DEFAULT_LOADS, scaled, sweep, type Point } from "../sim/study/sweep";
import type { ReadOptions } from "../sim/workload";
import { formatNumber, ms, plural, printable } from "../sim/workload/wording";
import { checkJobCount, KEPT_JOBS, loadWorkload } from "./input";
import { integerBetween, numberBetween, refuse, Subcommand } from "./options";
import {
  checkOutputs,
  printJson,
  printNote,
  printParagraphs,
  startProgress,
  textTable,
  writeFileSafely,
} from "./output";

type Shape = ReadOptions & Partial<Stream> & { seed?: number; runs?: number };
type SweepOptions = Shape & { loads?: number[]; json?: boolean; csv?: boolean; svg?: string };

interface Source {
  title: string;
  runs: number;
  jobsAt(load: number, run: number): Job[];
}

function fromStreams({ seed = 1, runs = 5, until, encoding, processor, ...given }: Shape): Source {
  refuse({ until, encoding, processor }, "needs a file");
  const shape = { ...DEFAULT_STREAM, ...given };
  const jobs = `mean cost ${ms(shape.cost)}, slack up to ${ms(shape.slack)}, k = ${formatNumber(shape.k)}`;
  return {
    title: `${plural(runs, "stream")} of ${plural(shape.jobs, "job")} from seed ${seed}: ${jobs}`,
    runs,
    jobsAt: (load, run) => stream({ ...shape, load }, seed + run),
  };
}

function fromFile(file: string, { until, encoding, processor, ...others }: Shape): Source {
  refuse(others, "is for generated streams, not for a file");
  const workload = loadWorkload(file, { until, encoding, processor });
  checkJobCount(workload, KEPT_JOBS, "sweep");
  const jobs = allJobs(workload);
  const own = averageLoad(jobs, workload.until);
  if (own === 0)
    throw new InputError(`${printable(file)} has no load to scale: no job has any time to run in`);
  return {
    title: `${basename(file)}, with costs scaled from its own load of ${formatNumber(own)}`,
    runs: 1,
    jobsAt: (load) => scaled(jobs, load / own),
  };
}

const OPTIMUM = ["optimum_lower", "optimum_upper"];

/** Scripts may read these by position, so a new column goes last. */
const CSV_COLUMNS = ["dstar", "dover", "edf", "best-effort", ...OPTIMUM, "triage"];

/** A policy that was not run has NaN. */
function rowsOf(points: Point[], columns: string[], format: (share: number) => string, gap: string) {
  return points.map(({ load, policies, optimum: { lower, upper } }) => {
    const cells: Record<string, number> = { ...policies, optimum_lower: lower, optimum_upper: upper };
    return [load, ...columns.map((column) => (Number.isNaN(cells[column]) ? gap : format(cells[column])))];
  });
}

function run(file: string | undefined, options: SweepOptions): void {
  const { loads = DEFAULT_LOADS, json, csv, svg, ...shape } = options;
  checkOutputs([svg], [file]);
  const { title, runs, jobsAt } = file === undefined ? fromStreams(shape) : fromFile(file, shape);
  const progress = startProgress("sweeping", loads.length * runs);
  let done = 0;
  const points = sweep(loads, runs, (load, run) => {
    progress.update(done++);
    return jobsAt(load, run);
  });
  progress.finish();
  const refused = points.find(({ refusal }) => refusal);
  if (refused) printNote(`not run at load ${refused.load}: ${refused.refusal}`);

  if (svg !== undefined) writeFileSafely(svg, svgPlot(points, title));
  if (json) return printJson({ title, points });
  if (csv) {
    const rows = rowsOf(points, CSV_COLUMNS, (share) => share.toFixed(3), "");
    return printParagraphs([["load", ...CSV_COLUMNS], ...rows].join("\n"));
  }
  const rows = rowsOf(points, [...POLICIES, ...OPTIMUM], (share) => `${share.toFixed(1)}%`, "-");
  printParagraphs(
    `${printable(title)}\nShare of the value offered, on the ideal machine`,
    textPlot(points),
    textTable([["load", ...POLICIES.map(titleOf), "optimum ≥", "optimum ≤"], ...rows]),
  );
}

const loadList = (text: string) => text.split(",").map((load) => numberBetween(0.01, 1000)(load.trim()));

export default new Subcommand("sweep", "plot value against load for every policy")
  .argument("[file]", "a workload, whose costs are scaled to each load (default: random streams)")
  .option("--loads <list>", `the loads, with commas between (default: ${DEFAULT_LOADS})`, loadList)
  .readOptions()
  .streamOptions()
  .option("--runs <count>", "how many streams to average (default: 5)", integerBetween(1, 10_000))
  .json()
  .addOption(new Option("--csv", "print the figures as CSV").conflicts("json"))
  .option("--svg <out>", "write the plot as a picture")
  .action(run);
