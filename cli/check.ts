import { basename } from "node:path";
import type { Command } from "commander";
import { inUserUnits, type Job, type Run } from "../sim/model";
import { causesOf, explain, isOnBoard, renderCauses, titleOf } from "../sim/report";
import {
  checkMinValue,
  checkMustComplete,
  checkTheorem,
  skipTheorem,
  type Loss,
  type Verdict,
} from "../sim/study/check";
import { checkCritical } from "../sim/study/check-critical";
import { describeNetwork } from "../sim/virtual/traffic";
import type { Task } from "../sim/workload/periodic";
import { ms } from "../sim/workload/wording";
import {
  addRunOptions,
  isApplication,
  isApplicationRun,
  numberBetween,
  openInput,
  type RunOptions,
} from "./input";
import { formatNumber, printable, printNote, terminalWidth } from "./output";
import { printJson, printParagraphs } from "./study-output";

interface CheckOptions extends RunOptions {
  minValue?: number;
  mustComplete?: string[];
  json?: boolean;
}

function judge(file: string, run: Run, options: CheckOptions, table?: readonly Task[]): Verdict[] {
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
    ...[checkCritical(run, table) ?? []].flat(),
  ];
}

/** The other checks are named after their options. */
const TITLES: Record<string, string> = { "theorem-3.9": "Theorem 3.9", critical: "Critical tasks" };

const nameOf = ({ id, task }: Job) => (task === undefined || id.startsWith(task) ? id : `${id} (${task})`);

function lossLines(loss: Loss, label: string): string[] {
  const rival = loss.displacedBy ? `, displaced by ${nameOf(loss.displacedBy)}` : "";
  return [
    `      ${nameOf(loss.job)}: ${loss.outcome} at ${ms(loss.at)}${rival}`,
    `        ${explain(loss, label)}`,
  ];
}

function verdictLines(
  { check, name, status, summary, lost, losses, causes }: Verdict,
  label: string,
): string[] {
  if (status === "skipped") return [];
  const title = TITLES[check] ?? `--${check}${name === undefined ? "" : ` ${name}`}`;
  const lines = [
    `${status === "passed" ? "PASS" : "FAIL"}  ${title}: ${summary}`,
    ...losses.flatMap((loss) => lossLines(loss, label)),
    ...(lost > losses.length ? [`      and ${formatNumber(lost - losses.length)} more`] : []),
  ].map(printable);
  return causes?.length ? lines.toSpliced(1, 0, renderCauses(causes, terminalWidth(), "      ")) : lines;
}

/** What a reader of the verdicts should also know. None of it fails the check. */
function remarks(run: Run, verdicts: Verdict[], leftOut: string[]): string[] {
  const lines = leftOut.map((sentence) => `LEFT OUT  ${sentence}`);
  const network = isApplicationRun(run) && describeNetwork(run.network);
  if (network) lines.push(`NOTE  ${network}`);
  if (!isOnBoard(run) || verdicts.some(({ check, status }) => check === "min-value" && status === "failed"))
    return lines;
  const explained = new Set(verdicts.flatMap(({ causes = [] }) => causes.map(({ task }) => task)));
  const causes = causesOf(run).filter(({ task }) => !explained.has(task));
  if (causes.length > 0)
    lines.push("NOTE  Lost work that fails no check:", renderCauses(causes, terminalWidth(), "      "));
  return lines;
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
  const input = await openInput(file, options);
  const run = await input.run();
  if (!run.label) throw (await import("../sim/virtual/application")).noScheduler(file);
  const leftOut = input.workload?.leftOut ?? [];
  const verdicts = judge(file, run, options, input.workload?.tasks);
  const passed = verdicts.every(({ status }) => status !== "failed");
  // Set first, so that it stands even if the reader closes the pipe.
  if (!passed) process.exitCode = 1;
  if (options.json) {
    const checks = verdicts.map((verdict) => ({
      ...verdict,
      losses: verdict.losses.map((loss) => lossJson(loss, run.label)),
    }));
    const more = isApplicationRun(run) && { stats: run.stats, network: run.network, notes: run.notes };
    printJson({
      passed,
      value: inUserUnits(run.value),
      offered: inUserUnits(run.offered),
      checks,
      leftOut,
      ...more,
    });
  } else {
    const lines = verdicts.flatMap((verdict) => verdictLines(verdict, run.label));
    const text = [...lines, ...remarks(run, verdicts, leftOut)].join("\n");
    printParagraphs(printable(`${basename(file)}: ${titleOf(run.label)}`), ...(text ? [text] : []));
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
