/** Holds what a board did against the guarantees, and against the simulator. */
import { simulate } from "../../sim/ideal/simulate";
import { jobList } from "../../sim/job-list";
import type { Job, Microseconds, Points } from "../../sim/model";
import { figure, ms, plural, quote } from "../../sim/workload/wording";
import type { BoardProfile } from "../profiles";
import type { Recording } from "./record";
import { marginOf, reserveFor, type Scenario } from "./suite";

export interface Check {
  name: "ends-once" | "counters" | "on-time" | "feasible" | "must-complete" | "prediction";
  passed: boolean;
  message: string;
}

/** The values between which a board agrees with the simulator. */
export interface Range {
  least: Points;
  most: Points;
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

function endsOnce({ forgotten, unfinished, strays }: Recording): Check {
  const problems = [
    ...forgotten.map(({ id }) => `job ${quote(id)} never ended`),
    ...unfinished.map(({ id }) => `job ${quote(id)} was counted completed before its last step`),
    ...(strays ? [`${plural(strays, "ending")} came for a job that had already ended`] : []),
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

function allComplete(name: Check["name"], ids: string[], { endings }: Recording): Check {
  const outcomes = new Map(endings.map(({ job, outcome }) => [job.id, outcome]));
  const problems = ids
    .filter((id) => outcomes.get(id) !== "completed")
    .map((id) => `job ${quote(id)} was lost (${outcomes.get(id) ?? "no ending"})`);
  return verdict(name, problems, `${plural(ids.length, "job")} had to complete, and did`);
}

/** Whether EDF would finish everything, with each job's reserve, the rig's timer, and two margins to spare. */
export function isFeasible(jobs: Job[], profile: BoardProfile): boolean {
  const padded = jobs.map((job) => ({
    ...job,
    cost: Math.ceil(reserveFor(job.cost, profile) + 1000 * profile.overhead),
    deadline: Math.max(Math.floor(job.deadline - 2 * marginOf(profile)), job.release),
  }));
  return completedIn(simulate(jobList(padded), { policy: "edf" })).length === jobs.length;
}

function asPredicted(recording: Recording, { least, most }: Range): Check {
  const value = valueOf(completedIn(recording));
  const message = `earned ${figure(value)}, where the simulator allows ${figure(least)} to ${figure(most)}`;
  return { name: "prediction", passed: value >= least && value <= most, message };
}

/** A check that does not apply to this workload is left out. */
export function judge(
  scenario: Scenario,
  recording: Recording,
  range: Range,
  profile: BoardProfile,
): Check[] {
  const { jobs, mustComplete } = scenario;
  return [
    endsOnce(recording),
    countersAddUp(recording),
    onTime(recording),
    ...(isFeasible(jobs, profile)
      ? [
          allComplete(
            "feasible",
            jobs.map(({ id }) => id),
            recording,
          ),
        ]
      : []),
    ...(mustComplete.length > 0 ? [allComplete("must-complete", mustComplete, recording)] : []),
    asPredicted(recording, range),
  ];
}
