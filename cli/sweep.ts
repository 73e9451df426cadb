import { basename } from "node:path";
import { Option, type Command } from "commander";
import { averageLoad } from "../sim/analysis/loading";
import { InputError } from "../sim/errors";
import { allJobs } from "../sim/job-list";
import { POLICIES, type Job } from "../sim/model";
import { titleOf } from "../sim/report";
import { DEFAULT_STREAM, stream, type Stream } from "../sim/study/generate";
import { svgPlot, textPlot } from "../sim/study/plot";
import { DEFAULT_LOADS, scaled, sweep, type Point } from "../sim/study/sweep";
import { ms, plural } from "../sim/workload/wording";
import { addStreamOptions } from "./generate";
import {
  checkJobCount,
  duration,
  integerBetween,
  KEPT_JOBS,
  loadWorkload,
  numberBetween,
  type WorkloadOptions,
  PROCESSOR_HELP,
} from "./input";
import {
  checkOutputs,
  formatNumber,
  printable,
  printNote,
  startProgress,
  textTable,
  writeFileSafely,
  writeStdout,
} from "./output";
import { printJson, printParagraphs } from "./study-output";

interface Shape extends WorkloadOptions, Partial<Stream> {
  seed?: number;
  runs?: number;
}

interface SweepOptions extends Shape {
  loads?: number[];
  json?: boolean;
  csv?: boolean;
  svg?: string;
}

interface Source {
  title: string;
  runs: number;
  jobsAt(load: number, run: number): Job[];
}

function refuse(options: object, why: string): void {
  const stray = Object.entries(options).find(([, value]) => value !== undefined);
  if (stray) throw new InputError(`--${stray[0]} ${why}`);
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

const figures = ({ policies, optimum }: Point) => [
  ...POLICIES.map((policy) => policies[policy]),
  optimum.lower,
  optimum.upper,
];

/** Scripts may read these by position, so a new column goes last. */
const CSV_COLUMNS = [
  "dstar",
  "dover",
  "edf",
  "best-effort",
  "optimum_lower",
  "optimum_upper",
  "triage",
] as const;

function toCsv(points: Point[]): string {
  const rows = points.map(({ load, policies, optimum }) => {
    const cells = { ...policies, optimum_lower: optimum.lower, optimum_upper: optimum.upper };
    return [
      load,
      ...CSV_COLUMNS.map((column) => (Number.isNaN(cells[column]) ? "" : cells[column].toFixed(3))),
    ];
  });
  return [["load", ...CSV_COLUMNS], ...rows].map((row) => `${row}\n`).join("");
}

function run(
  file: string | undefined,
  { loads = DEFAULT_LOADS, json, csv, svg, ...shape }: SweepOptions,
): void {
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
  if (csv) return writeStdout(toCsv(points));
  printParagraphs(
    `${printable(title)}\nShare of the value offered, on the ideal machine`,
    textPlot(points),
    textTable([
      ["load", ...POLICIES.map(titleOf), "optimum ≥", "optimum ≤"],
      ...points.map((point) => [
        point.load,
        ...figures(point).map((figure) => (Number.isNaN(figure) ? "-" : `${figure.toFixed(1)}%`)),
      ]),
    ]),
  );
}

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .description("plot value against load for every policy")
    .argument(
      "[file]",
      "a job list or task table, whose costs are scaled to each load (default: random streams)",
    )
    .option("--loads <list>", `the loads, with commas between (default: ${DEFAULT_LOADS})`, (text) =>
      text.split(",").map((load) => numberBetween(0.01, 1000)(load.trim())),
    )
    .option("--until <ms>", "for a file: release jobs before this time (default for tasks: 10s)", duration)
    .option("--encoding <name>", "the file's code page, if it is not UTF-8 or UTF-16")
    .option("--processor <name>", PROCESSOR_HELP);
  addStreamOptions(command)
    .option("--runs <count>", "how many streams to average (default: 5)", integerBetween(1, 10_000))
    .option("--json", "print the figures as JSON")
    .addOption(new Option("--csv", "print the figures as CSV").conflicts("json"))
    .option("--svg <out>", "write the plot as a picture")
    .action(run);
}
