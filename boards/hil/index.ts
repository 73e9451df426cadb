/** Runs workloads with a board in the loop. */
import { Few } from "../../firmware/policies/pool";
import { jobList } from "../../sim/job-list";
import type { Ending, Points, Run, Workload } from "../../sim/model";
import { runOnBoard, type BoardOptions } from "../../sim/virtual";
import { ms, plural, printable } from "../../sim/workload/wording";
import { listMargins, type BoardProfile } from "../profiles";
import { Rig, type SchedulerOrigin } from "../rig";
import type { Progress } from "../serial/files";
import type { Target } from "../serial/session";
import { completedIn, judge, UNCONDITIONAL, valueOf } from "./checks";
import { roomFor, roundJob, splitIntoParts } from "./parts";
import { longestLagOf, paceOf, type Pace } from "./pace";
import { promisedIn } from "./promises";
import { record, type Recording } from "./record";
import type { Scenario } from "./suite";

export { builtInSuite, type Scenario } from "./suite";

export interface HilOptions extends SchedulerOrigin {
  policy: "dstar" | "triage" | "dover" | "edf";
  /** How far the value may fall short of the simulator's, in percent of the value offered. */
  tolerance: number;
}

export type ScenarioResult = Awaited<ReturnType<typeof runScenario>>;
export type HilResult = Awaited<ReturnType<typeof runHil>>;

const MOST_TRIES = 3;

const INFINITELY_FAST = {
  speed: undefined,
  overhead: 0,
  releaseOverhead: 0,
  dropOverhead: 0,
  timerLatency: 0,
};

/** A board may be anything from as slow as its profile says to infinitely fast. */
async function predict(workload: Workload, pace: Pace, options: BoardOptions, tolerance: number) {
  const predicted = await runOnBoard(workload, pace, { ...options, slowdown: pace.slowdown });
  const fastest = await runOnBoard(workload, { ...pace, ...INFINITELY_FAST }, options);
  const slack: Points = Math.round((predicted.offered * tolerance) / 100);
  const low = Math.min(predicted.value, fastest.value);
  // In a heavy overload the slack exceeds the prediction, and a board that earned nothing would pass.
  return { predicted, least: Math.max(low - slack, Math.round(low * Math.min(1 / 2, 1 - tolerance / 100))) };
}

/** Whether the board was slower than its profile says. Half a millisecond is left for the script's own work. */
function wasDisturbed({ longestStall, longestLag }: Recording, pace: Pace): boolean {
  const allowed = 1000 * (pace.overhead + pace.releaseOverhead + pace.dropOverhead + pace.timerLatency) + 500;
  return longestStall > allowed || longestLag > longestLagOf(pace);
}

/** A lost job keeps its slot until the step in progress ends, so the peak is not quite enough. */
const capacityFor = ({ peak }: Workload, profile: BoardProfile): number =>
  Math.min(peak + 4, roomFor(profile));

/** The optional modules that the script will make the scheduler load. */
export function modulesFor(scenarios: Scenario[], profile: BoardProfile, policy: string): string[] {
  const isLarge = scenarios.some(({ jobs }) => capacityFor(jobList(jobs), profile) > Few.Jobs);
  const names = [policy !== "dstar" && policy, isLarge && policy !== "triage" && "trees", "figures", "stats"];
  return names.flatMap((name) => (name ? `dstar_${name}` : []));
}

function toRun(label: string, { jobs, endings, forgotten, slices }: Recording): Run {
  const lost = forgotten.map((job): Ending => ({
    job,
    outcome: "skipped",
    at: job.release,
    remaining: job.cost,
  }));
  return {
    label,
    value: valueOf(completedIn({ endings })),
    offered: valueOf(jobs),
    endings: [...endings, ...lost].sort((a, b) => a.job.release - b.job.release),
    slices,
  };
}

async function runScenario(rig: Rig, given: Scenario, options: HilOptions, progress: Progress) {
  const started = performance.now();
  const { session } = rig;
  const { policy, tolerance } = options;
  const { profile } = session.target;
  const exact = paceOf({ ...profile, maxStep: given.maxStep ?? profile.maxStep });
  const spell = (time: number) => (session.integersOnly ? Math.ceil(time) : time);
  const margins = Object.fromEntries(listMargins(exact).map(([name, time]) => [name, spell(time)]));
  const pace = { ...exact, ...margins };
  const jobs = given.jobs.map((job) => roundJob(job, session.integersOnly ? 1000 : 100));
  const scenario = { ...given, jobs };
  const workload = jobList(jobs);
  const parts = splitIntoParts(jobs, roomFor(profile));
  const k = Math.min(Math.ceil(workload.importanceRatio), 1e6);
  const capacity = capacityFor(jobList(given.jobs), profile);
  const settings = { policy, capacity, ...(policy === "dover" && { k }) };
  const { predicted, least } = await predict(workload, pace, settings, tolerance);
  const { feasible, critical } = promisedIn(jobs, pace);

  const step = `Running ${printable(scenario.name)}, ${plural(jobs.length, "job")}`;
  const advance = (fraction: number) => progress.advance(step, fraction);
  for (let tries = 1; ; tries++) {
    advance(0);
    const recording = await record(rig, parts, pace, { ...settings, ...margins }, advance);
    const run = toRun(policy, recording);
    const checks = judge(scenario, recording, run, least, pace);
    const failed = checks.filter(({ passed }) => !passed);
    const disturbed = wasDisturbed(recording, pace);
    const excused = disturbed && failed.every(({ name }) => !UNCONDITIONAL.includes(name));
    const { longestStall } = recording;
    if (failed.length > 0 && excused && tries < MOST_TRIES) {
      const delay = ms(Math.max(longestStall, recording.longestLag));
      progress.say(`The board was held up for ${delay}; trying again`);
      continue;
    }
    return {
      name: scenario.name,
      passed: failed.length === 0,
      checks,
      run,
      predicted,
      /** The lowest value that agrees with the simulator. */
      least,
      /** How many jobs a check required to complete. */
      required: new Set([...feasible, ...critical, ...scenario.mustComplete]).size,
      leftOut: scenario.leftOut ?? [],
      /** More than 1 if the board was held up by something else, and the workload was run again. */
      tries,
      /** Whether the last try was held up too. */
      disturbed,
      longestStall,
      seconds: (performance.now() - started) / 1000,
    };
  }
}

export function runHil(target: Target, scenarios: Scenario[], options: HilOptions, progress: Progress) {
  const { policy, scheduler, lfs } = options;
  // Refuses what does not fit before the board is touched.
  for (const { jobs } of scenarios) splitIntoParts(jobs, roomFor(target.profile));
  const modules = modulesFor(scenarios, target.profile, policy);
  return Rig.use(target, { script: "hil", modules, scheduler, lfs }, progress, async (rig) => {
    const results: ScenarioResult[] = [];
    for (const scenario of scenarios) results.push(await runScenario(rig, scenario, options, progress));
    return {
      profile: target.profile,
      interpreter: rig.session.description,
      virtual: target.binding !== undefined,
      options,
      passed: results.every(({ passed }) => passed),
      scenarios: results,
    };
  });
}
