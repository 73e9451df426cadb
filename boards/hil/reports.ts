/** A run with a board in the loop, as people and CI servers read it. */
import { XMLBuilder } from "fast-xml-parser";
import { inUserUnits, type Job, type Run } from "../../sim/model";
import { renderHtml } from "../../sim/report";
import { textTable } from "../../sim/report/text-table";
import { ms, percent, printable } from "../../sim/workload/wording";
import type { HilResult, ScenarioResult } from ".";
import { completedIn } from "./checks";

const JSON_VERSION = 1;
const TOO_SLOW = "the board was slower than its profile allows. Try dstar calibrate, or turn its radio off.";

const boardOf = ({ profile, virtual }: HilResult) => (virtual ? `a virtual ${profile.name}` : profile.name);

/** A pass that took several tries may hide a fault that comes and goes. */
const onTry = (tries: number) => (tries > 1 ? `, on try ${tries}` : "");

export function toSummary(result: HilResult): string {
  const { scenarios, options, interpreter } = result;
  const rows = scenarios.map(({ name, run, predicted, least, required, longestStall, passed, tries }) => [
    name,
    run.endings.length,
    required,
    completedIn(run).length,
    percent(run.value, run.offered),
    percent(predicted.value, run.offered),
    percent(least, run.offered),
    ms(longestStall),
    passed ? `pass${onTry(tries)}` : "FAIL",
  ]);
  const counts = ["workload", "jobs", "required", "completed"];
  const header = [...counts, "value", "predicted", "at least", "longest stall", "result"];
  const failures = scenarios.flatMap(({ name, checks, passed, disturbed }) => {
    const lines = checks.filter((check) => !check.passed).map((check) => `${check.name}: ${check.message}`);
    if (!passed && disturbed) lines.push(TOO_SLOW);
    return lines.map((line) => `${printable(name)}: ${line}`);
  });
  const leftOut = scenarios.flatMap((one) => one.leftOut).map((text) => `LEFT OUT  ${printable(text)}`);
  const checks = scenarios.flatMap((scenario) => scenario.checks);
  const passed = checks.filter((check) => check.passed).length;
  const paragraphs = [
    `${options.policy} on ${boardOf(result)} (${interpreter})`,
    textTable([header, ...rows]),
    leftOut.join("\n"),
    failures.join("\n"),
    `${passed} of ${checks.length} checks passed, with a tolerance of ${options.tolerance}% of the value offered.`,
  ];
  return paragraphs.filter(Boolean).join("\n\n");
}

function scenarioToJson(scenario: ScenarioResult) {
  const { name, passed, run, predicted, least, required, leftOut, checks, tries, longestStall } = scenario;
  return {
    name,
    passed,
    value: inUserUnits(run.value),
    offered: inUserUnits(run.offered),
    predicted: inUserUnits(predicted.value),
    allowed: { least: inUserUnits(least), most: inUserUnits(run.offered) },
    required,
    leftOut,
    tries,
    longestStall: inUserUnits(longestStall),
    checks,
    jobs: run.endings.map(({ job, outcome, at }) => ({
      id: job.id,
      release: inUserUnits(job.release),
      outcome,
      at: inUserUnits(at),
    })),
  };
}

export function toJson({ profile, interpreter, virtual, options, passed, scenarios }: HilResult): string {
  const { policy, tolerance } = options;
  const setting = { board: profile.name, interpreter, virtual, policy, tolerance };
  const workloads = scenarios.map(scenarioToJson);
  return JSON.stringify({ version: JSON_VERSION, passed, ...setting, workloads }, null, 2);
}

/** XML cannot hold control characters or non-characters, even escaped. */
const xmlText = (text: string) => printable(text).replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd");

function toXml(testsuite: { $tests: number; $failures: number; $errors: number }[]): string {
  const sum = (key: "$tests" | "$failures" | "$errors") =>
    testsuite.reduce((total, suite) => total + suite[key], 0);
  const builder = new XMLBuilder({
    ignoreAttributes: false,
    attributeNamePrefix: "$",
    format: true,
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
  });
  const totals = { $tests: sum("$tests"), $failures: sum("$failures"), $errors: sum("$errors") };
  return builder.build({
    "?xml": { $version: "1.0", $encoding: "UTF-8" },
    testsuites: { $name: "dstar hil", ...totals, testsuite },
  });
}

/** A suite for each workload, and a case for each check. */
export function toJunit({ profile, scenarios }: HilResult): string {
  return toXml(
    scenarios.map(({ name, checks, seconds, tries }) => ({
      $name: xmlText(name),
      $tests: checks.length,
      $failures: checks.filter(({ passed }) => !passed).length,
      $errors: 0,
      $time: seconds.toFixed(3),
      testcase: checks.map((check) => ({
        $classname: xmlText(`${profile.name}.${name}`),
        $name: check.name,
        ...(check.passed
          ? { "system-out": xmlText(check.message + onTry(tries)) }
          : { failure: { $message: xmlText(check.message) } }),
      })),
    })),
  );
}

/** For a board that failed before there was a result, so that a CI server does not show the last run's. */
export function errorToJunit(board: string, message: string): string {
  const testcase = { $classname: xmlText(board), $name: "connection", error: { $message: xmlText(message) } };
  const suite = { $name: "board", $tests: 1, $failures: 0, $errors: 1, testcase };
  return toXml([suite]);
}

/** Workloads one after another on one timeline, each task named after its workload. */
function inSequence(scenarios: ScenarioResult[], side: "run" | "predicted", label: string): Run {
  const whole: Run = { label, value: 0, offered: 0, endings: [], slices: [] };
  let start = 0;
  for (const scenario of scenarios) {
    const { value, offered, endings, slices } = scenario[side];
    const prefix = scenarios.length > 1 ? `${scenario.name}: ` : "";
    const move = (job: Job): Job => ({
      ...job,
      task: job.task && prefix + job.task,
      release: start + job.release,
      deadline: start + job.deadline,
    });
    const moved = new Map(endings.map(({ job }) => [job, move(job)]));
    whole.value += value;
    whole.offered += offered;
    for (const { job, at, by, ...rest } of endings) {
      whole.endings.push({ ...rest, job: moved.get(job)!, at: start + at, by: by && moved.get(by) });
    }
    for (const { job, from, to } of slices) {
      if (moved.has(job)) whole.slices.push({ job: moved.get(job)!, from: start + from, to: start + to });
    }
    const both = [...scenario.run.endings, ...scenario.predicted.endings];
    start += both.reduce((end, { job, at }) => Math.max(end, job.deadline, at), 0) + 100_000;
  }
  return whole;
}

/** The board beside the prediction. */
export function toHtml(result: HilResult): string {
  const { scenarios, options } = result;
  const runs = [
    inSequence(scenarios, "run", `${options.policy} on the board`),
    inSequence(scenarios, "predicted", `${options.policy} as predicted`),
  ];
  return renderHtml(runs, { title: `${scenarios.map(({ name }) => name).join(", ")} on ${boardOf(result)}` });
}
