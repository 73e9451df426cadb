import { InvalidArgumentError } from "commander";
import { InputError, RunError } from "../sim/errors";
import { inUserUnits, type Job, type Run } from "../sim/model";
import { addCures, type Cause, causesOf, explain, isOnBoard, renderCauses, titleOf } from "../sim/report";
import { type Fault, FAULTS, troublesAndWarnings } from "../sim/report/board";
import {
  checkFaults,
  checkMinValue,
  checkMustComplete,
  checkTheorem,
  faultsOf,
  skipTheorem,
  withMargin,
  withoutLuck,
  type Loss,
  type Verdict,
} from "../sim/study/check";
import { checkAtLeast } from "../sim/study/check-at-least";
import { checkCritical } from "../sim/study/check-critical";
import type { Task } from "../sim/workload/periodic";
import { formatNumber, ms, printable } from "../sim/workload/wording";
import { headingOf, isApplication, isApplicationRun, openInput, runJson, type RunOptions } from "./input";
import { percentage, refuse, type Requirements, Subcommand } from "./options";
import { printJson, printNote, printParagraphs, terminalWidth } from "./output";

type CheckOptions = RunOptions & Requirements & { allow?: Fault[]; margin?: number };

/** In percent: the error of each platform's meter. */
const MARGINS = { espruino: 20, "nodemcu-esp8266": 25, "nodemcu-esp32": 25 };

function judge(run: Run, options: CheckOptions, table?: readonly Task[]): Verdict[] {
  const { policy = "dstar", minValue, mustComplete, allow } = options;
  function theorem(): Verdict {
    if (isOnBoard(run)) return skipTheorem("it is about the ideal machine, not a board");
    return policy === "dstar" ? checkTheorem(run) : skipTheorem(`it is about D*, not ${titleOf(policy)}`);
  }
  return [
    theorem(),
    ...(minValue === undefined ? [] : [checkMinValue(run, minValue)]),
    ...[...new Set(mustComplete)].map((name) => checkMustComplete(run, name)),
    ...[checkCritical(run, table) ?? []].flat(),
    ...(isApplicationRun(run) ? [...checkAtLeast(run), checkFaults(run, allow)] : []),
  ];
}

/** The other checks are named after their options. */
const TITLES: Record<string, string> = {
  "theorem-3.9": "Theorem 3.9",
  critical: "Critical tasks",
  "at-least": "atLeast",
  faults: "Faults",
};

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
  const title = `${TITLES[check] ?? `--${check}`}${name === undefined ? "" : ` ${name}`}`;
  const lines = [
    `${status === "passed" ? "PASS" : "FAIL"}  ${title}: ${summary}`,
    ...losses.flatMap((loss) => lossLines(loss, label)),
    ...(lost > losses.length ? [`      and ${formatNumber(lost - losses.length)} more`] : []),
  ].map(printable);
  return causes?.length ? lines.toSpliced(1, 0, renderCauses(causes, terminalWidth(), "      ")) : lines;
}

/** The lost work that no failure accounts for. */
function otherCauses(run: Run, verdicts: Verdict[]): Cause[] {
  const isShort = verdicts.some(({ check, status }) => check === "min-value" && status === "failed");
  const explained = new Set(verdicts.flatMap(({ causes = [] }) => causes.map(({ task }) => task)));
  return isOnBoard(run) && !isShort
    ? causesOf(run).filter(({ task, kind }) => !explained.has(task) && kind !== "error")
    : [];
}

/** What a reader of the verdicts should also know. None of it fails the check. */
function remarks(run: Run, options: CheckOptions, passed: boolean, margin: number): string[] {
  if (!isOnBoard(run)) return [];
  const faults = faultsOf(run, options.allow);
  const notes = troublesAndWarnings(run).filter((text) => !faults.includes(text));
  if (passed && margin > 0) notes.push(`It also passes if code takes ${formatNumber(margin)}% longer`);
  const best = `${run.facts.setting.name}, the platform's fastest, with the most memory of any`;
  if (passed && options.board === undefined)
    notes.push(`With no --board, this is for ${best}. A slower or smaller board may fail`);
  return notes.map((text) => `NOTE  ${printable(text)}`);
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
  if (!isApplication(file)) refuse({ allow: options.allow }, "is for an application (.js, .lua or .ts)");
  const { workload, rerun, ...input } = await openInput(file, options);
  if (!rerun) refuse({ margin: options.margin }, "needs an application or --board");
  const run = await input.run();
  if (isApplicationRun(run) && !run.label && faultsOf(run).length === 0)
    throw (await import("../sim/virtual/application")).noScheduler(file);

  let verdicts = judge(run, options, workload?.tasks);
  const margin = isOnBoard(run) ? (options.margin ?? MARGINS[run.facts.setting.platform]) : 0;
  const slowdown = 1 + margin / 100;
  let slow = run;
  try {
    if (margin > 0) slow = await rerun!(slowdown);
    if (margin > 0) verdicts = withMargin(verdicts, judge(slow, options, workload?.tasks), margin);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new RunError(`marginal: if code takes ${formatNumber(margin)}% longer, ${error.message}`);
  }
  if (margin > 0 && isOnBoard(run)) verdicts = verdicts.map((one) => withoutLuck(one, run));
  const others = otherCauses(run, verdicts);
  // A cure is tried on the slower board, so that it does not leave the check marginal.
  const causes = [...verdicts.flatMap((verdict) => verdict.causes ?? []), ...(options.json ? [] : others)];
  if (isOnBoard(slow)) await addCures(causes, slow, (...trial) => rerun!(slowdown, ...trial));

  const leftOut = workload?.leftOut ?? [];
  const passed = verdicts.every(({ status }) => status !== "failed");
  // Set first, so that it stands even if the reader closes the pipe.
  if (!passed) process.exitCode = 1;
  if (options.json) {
    const checks = verdicts.map((verdict) => ({
      ...verdict,
      losses: verdict.losses.map((loss) => lossJson(loss, run.label)),
    }));
    const [value, offered] = [run.value, run.offered].map(inUserUnits);
    printJson({ passed, value, offered, margin, checks, leftOut, ...runJson(run) });
  } else {
    const lines = [
      ...verdicts.flatMap((verdict) => verdictLines(verdict, run.label)),
      ...leftOut.map((sentence) => `LEFT OUT  ${sentence}`),
      ...remarks(run, options, passed, margin),
    ];
    if (others.length > 0)
      lines.push("NOTE  Lost work that fails no check:", renderCauses(others, terminalWidth(), "      "));
    printParagraphs(headingOf(file, options, run), ...(lines.length > 0 ? [lines.join("\n")] : []));
  }
  if (passed && verdicts.every(({ check, status }) => status === "skipped" || check === "faults")) {
    printNote(
      `nothing${isApplicationRun(run) ? " else" : ""} was checked: give --min-value or --must-complete`,
    );
  }
}

function faultList(text: string, earlier: Fault[] = []): Fault[] {
  const names = text.split(",") as Fault[];
  if (names.every((name) => FAULTS.includes(name))) return [...earlier, ...names];
  throw new InvalidArgumentError(`Expected some of ${FAULTS.join(",")}.`);
}

const MARGIN = "also require a pass if code takes this much longer (default: the meter's error)";

export default new Subcommand("check", "test a run against requirements, and exit with 1 if one fails")
  .requirements()
  .option("--allow <faults>", `do not fail for these, which the test causes on purpose: ${FAULTS}`, faultList)
  .option("--margin <percent>", MARGIN, percentage(1000))
  .runOptions()
  .json()
  .action(check);
