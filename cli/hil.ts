import { basename } from "node:path";
import { Option, type Command } from "commander";
import type { HilOptions, Scenario } from "../boards/hil";
import { MOST_JOBS } from "../boards/hil/parts";
import { InputError, RunError } from "../sim/errors";
import { allJobs } from "../sim/job-list";
import { quote } from "../sim/workload/wording";
import {
  addWorkloadOptions,
  checkJobCount,
  loadWorkload,
  numberBetween,
  type WorkloadOptions,
} from "./input";
import { checkOutputs, writeFileSafely, writeStdout } from "./output";
import { addTargetOptions, profileOf, stderrProgress, withTarget, type TargetOptions } from "./target";

type Options = TargetOptions &
  WorkloadOptions &
  HilOptions & { mustComplete?: string[]; minValue?: number; json?: boolean; junit?: string; html?: string };

function readScenario(file: string, options: Options): Scenario {
  const workload = loadWorkload(file, options);
  checkJobCount(workload, MOST_JOBS, "a board");
  if (workload.count === 0) throw new InputError(`${file} releases no job`);
  const jobs = allJobs(workload);
  const mustComplete = (options.mustComplete ?? []).flatMap((name) => {
    const named = jobs.filter(({ id, task }) => id === name || task === name);
    // It could never fail.
    if (named.length === 0)
      throw new InputError(`--must-complete: ${file} has no task or job called ${quote(name)}`);
    return named.map(({ id }) => id);
  });
  const { minValue } = options;
  return {
    name: basename(file),
    jobs,
    mustComplete: [...new Set(mustComplete)],
    minValue,
    leftOut: workload.leftOut,
  };
}

async function run(file: string | undefined, options: Options): Promise<void> {
  const { junit, html } = options;
  const profile = profileOf(options);
  if (!file && (options.until || options.scale)) throw new InputError("--until and --scale need a FILE");
  if (!file && (options.mustComplete || options.minValue !== undefined))
    throw new InputError("--must-complete and --min-value need a FILE");
  checkOutputs([junit, html], [file, options.board]);
  const { builtInSuite, runHil } = await import("../boards/hil");
  const { errorToJunit, toHtml, toJson, toJunit, toSummary } = await import("../boards/hil/reports");
  const scenarios = file ? [readScenario(file, options)] : builtInSuite(profile, options.policy);
  const result = await withTarget(profile, { ...options, steadyClock: true }, (target) =>
    runHil(target, scenarios, options, stderrProgress()),
  ).catch((error: unknown) => {
    if (junit && error instanceof RunError) writeFileSafely(junit, errorToJunit(profile.name, error.message));
    throw error;
  });
  if (junit) writeFileSafely(junit, toJunit(result));
  if (html) writeFileSafely(html, toHtml(result));
  if (!result.passed) process.exitCode = 1;
  writeStdout(`${options.json ? toJson(result) : toSummary(result)}\n`);
}

export function addHil(program: Command): void {
  addWorkloadOptions(addTargetOptions(program.command("hil")))
    .description("run a workload on a board, check the guarantees, and compare with the simulator")
    .argument("[file]", "a job list or a task table (default: the built-in suite)")
    .addOption(
      new Option("--policy <name>", "the scheduling policy")
        .choices(["dstar", "triage", "dover", "edf"])
        .default("dstar"),
    )
    .option(
      "--tolerance <percent>",
      "allowed shortfall from the prediction, of the value offered",
      numberBetween(0, 100),
      10,
    )
    .option("--min-value <percent>", "require this share of the value offered", (text) =>
      numberBetween(0, 100)(text.replace(/%$/, "")),
    )
    .option(
      "--must-complete <name>",
      "require this job, or every job of this task, to complete (repeatable)",
      (name, names: string[] = []) => [...names, name],
    )
    .option("--json", "print JSON instead of the summary")
    .option("--junit <file>", "write JUnit XML")
    .option("--html <file>", "write a page with the board's timeline beside the prediction")
    .action(run);
}
