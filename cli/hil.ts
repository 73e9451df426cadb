import { basename } from "node:path";
import type { HilOptions, Scenario } from "../boards/hil";
import { MOST_JOBS } from "../boards/hil/parts";
import { findProfile } from "../boards/profiles";
import { InputError, RunError } from "../sim/errors";
import { allJobs } from "../sim/job-list";
import { quote } from "../sim/workload/wording";
import { checkJobCount, loadWorkload, type RunOptions } from "./input";
import { percentage, refuse, type Requirements, Subcommand } from "./options";
import { checkOutputs, writeFileSafely, writeStdout } from "./output";
import { stderrProgress, withTarget, type TargetOptions } from "./target";

type Options = TargetOptions & Omit<RunOptions, "policy"> & HilOptions & Requirements & { junit?: string };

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
  const [{ minValue }, { leftOut }] = [options, workload];
  return { name: basename(file), jobs, mustComplete: [...new Set(mustComplete)], minValue, leftOut };
}

async function run(file: string | undefined, options: Options): Promise<void> {
  const { junit, html, until, scale, encoding, processor, mustComplete, minValue } = options;
  const profile = findProfile(options.board);
  if (!file) refuse({ until, scale, encoding, processor, mustComplete, minValue }, "needs a FILE");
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

const TOLERANCE = "allowed shortfall from the prediction, of the value offered";

export default new Subcommand("hil", "run a workload on a board, against the guarantees and the simulator")
  .argument("[file]", "a job list or a task table (default: the built-in suite)")
  .targetOptions()
  .workloadOptions()
  .choice("--policy <name>", "the scheduling policy", ["dstar", "triage", "dover", "edf"], "dstar")
  .option("--tolerance <percent>", TOLERANCE, percentage(100), 10)
  .requirements()
  .json()
  .option("--junit <file>", "write JUnit XML")
  .option("--html <file>", "write a page with the board's timeline beside the prediction")
  .action(run);
