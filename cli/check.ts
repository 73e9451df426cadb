import { basename } from "node:path";
import type { Command } from "commander";
import { inUserUnits, type Job, type Run } from "../sim/model";
import { explain, titleOf } from "../sim/report";
import {
  checkMinValue,
  checkMustComplete,
  checkTheorem,
  skipTheorem,
  type Loss,
  type Verdict,
} from "../sim/study/check";
import { ms } from "../sim/workload/wording";
import { addRunOptions, isApplication, numberBetween, runInput, type RunOptions } from "./input";
import { formatNumber, printable, printNote } from "./output";
import { printJson, printParagraphs } from "./study-output";

interface CheckOptions extends RunOptions {
  minValue?: number;
  mustComplete?: string[];
  json?: boolean;
}

function judge(file: string, run: Run, options: CheckOptions): Verdict[] {
  const { policy = "dstar", board, minValue, mustComplete } = options;
  function theorem(): Verdict {
    if (board !== undefined || isApplication(file))
      return skipTheorem("it is about the ideal machine, not a board");
    return policy === "dstar" ? checkTheorem(run) : skipTheorem(`it is about D*, not ${titleOf(policy)}`);
  }
  return [
    theorem(),
    ...(minValue === undefined ? [] : [checkMinValue(run, minValue)]),
    ...[...new Set(mustComplete)].map((name) => checkMustComplete(run, name)),
  ];
}

const nameOf = ({ id, task }: Job) => (task === undefined || id.startsWith(task) ? id : `${id} (${task})`);

function lossLines(loss: Loss, label: string): string[] {
  const rival = loss.displacedBy ? `, displaced by ${nameOf(loss.displacedBy)}` : "";
  return [
    `      ${nameOf(loss.job)}: ${loss.outcome} at ${ms(loss.at)}${rival}`,
    `        ${explain(loss, label)}`,
  ];
}

function verdictLines({ check, name, status, summary, lost, losses }: Verdict, label: string): string[] {
  const mark = { passed: "PASS", failed: "FAIL", skipped: "SKIP" }[status];
  const title = check === "theorem-3.9" ? "Theorem 3.9" : `--${check}${name === undefined ? "" : ` ${name}`}`;
  return [
    `${mark}  ${title}: ${summary}`,
    ...losses.flatMap((loss) => lossLines(loss, label)),
    ...(lost > losses.length ? [`      and ${formatNumber(lost - losses.length)} more`] : []),
  ];
}

const lossJson = (loss: Loss, label: string) => ({
  id: loss.job.id,
  task: loss.job.task,
  outcome: loss.outcome,
  at: inUserUnits(loss.at),
  displacedBy: loss.displacedBy?.id,
  reason: explain(loss, label),
});

async function check(file: string, options: CheckOptions): Promise<void> {
  const run = await runInput(file, options);
  const verdicts = judge(file, run, options);
  const passed = verdicts.every(({ status }) => status !== "failed");
  // Set first, so that it stands even if the reader closes the pipe.
  if (!passed) process.exitCode = 1;
  if (options.json) {
    const checks = verdicts.map((verdict) => ({
      ...verdict,
      losses: verdict.losses.map((loss) => lossJson(loss, run.label)),
    }));
    printJson({ passed, value: inUserUnits(run.value), offered: inUserUnits(run.offered), checks });
  } else {
    const lines = verdicts.flatMap((verdict) => verdictLines(verdict, run.label));
    printParagraphs(printable(`${basename(file)}: ${titleOf(run.label)}`), lines.map(printable).join("\n"));
  }
  if (verdicts.every(({ status }) => status === "skipped")) {
    printNote("nothing was checked: give --min-value or --must-complete");
  }
}

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("test a workload or an application against requirements, and exit with 1 if one fails")
    .argument("<file>", "a job list, a task table or an application")
    .option("--min-value <percent>", "require this share of the value offered", (text) =>
      numberBetween(0, 100)(text.replace(/%$/, "")),
    )
    .option(
      "--must-complete <name>",
      "require this job, or every job of this task, to complete (repeatable)",
      (name, names: string[] = []) => [...names, name],
    );
  addRunOptions(command).option("--json", "print the result as JSON").action(check);
}
