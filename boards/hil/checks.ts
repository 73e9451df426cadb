/** Holds what a board did against the guarantees, and against the simulator. */
import type { Job, Microseconds, Points, Run } from "../../sim/model";
import { checkMinValue } from "../../sim/study/check";
import { figure, formatNumber, ms, plural, quote } from "../../sim/workload/wording";
import { longestLagOf, type Pace } from "./pace";
import { promisedIn } from "./promises";
import type { Recording } from "./record";
import type { Scenario } from "./suite";

export interface Check {
  name:
    | "ends-once"
    | "counters"
    | "on-time"
    | "released"
    | "feasible"
    | "critical"
    | "must-complete"
    | "min-value"
    | "prediction";
  passed: boolean;
  message: string;
}

/** The scheduler reads its clock in tenths of a millisecond, and rounds each reading. */
const CLOCK_ERROR: Microseconds = 200;

/** A stall cannot excuse a failure of these. */
export const UNCONDITIONAL: Check["name"][] = ["ends-once", "counters", "on-time"];

export const valueOf = (jobs: Job[]): Points => jobs.reduce((sum, job) => sum + job.value, 0);

export const completedIn = ({ endings }: Pick<Recording, "endings">): Job[] =>
  endings.filter(({ outcome }) => outcome === "completed").map(({ job }) => job);

function verdict(name: Check["name"], problems: string[], otherwise: string): Check {
  const more = problems.length > 3 ? [`and ${problems.length - 3} more`] : [];
  const message = [...problems.slice(0, 3), ...more].join("; ") || otherwise;
  return { name, passed: problems.length === 0, message };
}

function endsOnce({ forgotten, strays }: Recording): Check {
  const problems = [
    ...forgotten.map(({ id }) => `job ${quote(id)} neither did its last step nor was dropped`),
    ...(strays ? [`${plural(strays, "call")} came for a job that had already ended`] : []),
  ];
  return verdict("ends-once", problems, "every job ended exactly once");
}

function countersAddUp(recording: Recording): Check {
  const completed = completedIn(recording);
  const seen = {
    released: recording.jobs.length,
    completed: completed.length,
    dropped: recording.endings.length - completed.length,
    value: valueOf(completed),
  };
  const problems = (Object.keys(seen) as (keyof typeof seen)[]).flatMap((name) => {
    const [counted, real] = [recording.counted[name], seen[name]];
    if (name !== "value") return counted === real ? [] : `stats().${name} is ${counted}, not ${real}`;
    // A single float keeps 24 bits of the value.
    return Math.abs(counted - real) <= real / 2 ** 22
      ? []
      : `stats().value is ${figure(counted)}, not ${figure(real)}`;
  });
  return verdict("counters", problems, "stats() agrees with what happened");
}

function onTime({ endings }: Recording): Check {
  const problems = endings
    .filter(({ outcome, at, job }) => outcome === "completed" && at > job.deadline + CLOCK_ERROR)
    .map(
      ({ at, job }) =>
        `job ${quote(job.id)} was counted completed ${ms(at - job.deadline)} after its deadline`,
    );
  return verdict("on-time", problems, "no job was counted completed after its deadline");
}

/** A deadline counts from the real release, so without this a board that was held up would lose nothing. */
function releasedOnTime({ longestLag }: Recording, pace: Pace): Check {
  const problems = longestLag > longestLagOf(pace) ? [`a job was released ${ms(longestLag)} late`] : [];
  return verdict("released", problems, "every job was released on time");
}

/** Nothing, if there are no ids. */
function allComplete(name: Check["name"], ids: string[], { jobs, endings }: Recording): Check[] {
  if (ids.length === 0) return [];
  const outcomes = new Map(endings.map(({ job, outcome }) => [job.id, outcome]));
  const problems = ids
    .filter((id) => outcomes.get(id) !== "completed")
    .map((id) => `job ${quote(id)} was lost (${outcomes.get(id) ?? "no ending"})`);
  const share = `${formatNumber(ids.length)} of ${plural(jobs.length, "job")}`;
  return [verdict(name, problems, `${share} had to complete, and did`)];
}

function earnsEnough(run: Run, percentage: number): Check {
  const { status, summary } = checkMinValue(run, percentage);
  return { name: "min-value", passed: status === "passed", message: summary };
}

/** Earning more is no fault: the other checks see to it that the value is real. */
function asPredicted(recording: Recording, least: Points): Check {
  const value = valueOf(completedIn(recording));
  const message = `earned ${figure(value)}, where the simulator asks for at least ${figure(least)}`;
  return { name: "prediction", passed: value >= least, message };
}

/** A check that does not apply to this workload is left out. */
export function judge(
  scenario: Scenario,
  recording: Recording,
  run: Run,
  least: Points,
  pace: Pace,
): Check[] {
  const { jobs, mustComplete, minValue } = scenario;
  const { feasible, critical } = promisedIn(jobs, pace);
  return [
    endsOnce(recording),
    countersAddUp(recording),
    onTime(recording),
    releasedOnTime(recording, pace),
    ...allComplete("feasible", feasible, recording),
    ...allComplete("critical", critical, recording),
    ...allComplete("must-complete", mustComplete, recording),
    ...(minValue === undefined ? [] : [earnsEnough(run, minValue)]),
    asPredicted(recording, least),
  ];
}
