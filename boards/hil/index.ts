/** Runs workloads with a board in the loop. */
import { jobList } from "../../sim/job-list";
import type { Microseconds, Points, Run, Workload } from "../../sim/model";
import { runOnBoard, type BoardOptions } from "../../sim/virtual";
import { ms, plural, printable } from "../../sim/workload/wording";
import type { BoardProfile } from "../profiles";
import { Rig, type SchedulerOrigin } from "../rig";
import type { Progress } from "../serial/files";
import type { Target } from "../serial/session";
import { completedIn, judge, UNCONDITIONAL, valueOf, type Check, type Range } from "./checks";
import { roomFor, roundJob, splitIntoParts } from "./parts";
import { record, type Recording } from "./record";
import { marginOf, type Scenario } from "./suite";

export { builtInSuite, type Scenario } from "./suite";

export interface HilOptions extends SchedulerOrigin {
  policy: "dstar" | "dover" | "edf";
  /** How far the value may stray from the simulator's, in percent of the value offered. */
  tolerance: number;
}

export interface ScenarioResult {
  name: string;
  passed: boolean;
  checks: Check[];
  run: Run;
  predicted: Run;
  allowed: Range;
  /** More than 1 if the board was held up by something else, and the workload was run again. */
  tries: number;
  /** Whether the last try was held up too. */
  disturbed: boolean;
  longestStall: Microseconds;
  /** Of real time. */
  seconds: number;
}

export interface HilResult {
  profile: BoardProfile;
  interpreter: string;
  virtual: boolean;
  options: HilOptions;
  passed: boolean;
  scenarios: ScenarioResult[];
}

const MOST_TRIES = 3;

/** A board may be anything from as slow as its profile says to infinitely fast. */
async function predict(workload: Workload, profile: BoardProfile, options: BoardOptions, slack: Points) {
  const predicted = await runOnBoard(workload, profile, options);
  const fastest = await runOnBoard(workload, { ...profile, overhead: 0, timerLatency: 0 }, options);
  const allowed: Range = {
    least: Math.max(Math.min(predicted.value, fastest.value) - slack, 0),
    most: Math.min(Math.max(predicted.value, fastest.value) + slack, predicted.offered),
  };
  return { predicted, allowed };
}

/** Whether the board was slower than its profile says. Half a millisecond is left for the script's own work. */
function wasDisturbed({ longestStall, longestLag }: Recording, profile: BoardProfile): boolean {
  const allowed = 1000 * (profile.overhead + profile.timerLatency) + 500;
  return longestStall > allowed || longestLag > 2 * marginOf(profile);
}

async function runScenario(
  rig: Rig,
  given: Scenario,
  options: HilOptions,
  progress: Progress,
): Promise<ScenarioResult> {
  const started = performance.now();
  const { session } = rig;
  const { policy, tolerance } = options;
  const profile = { ...session.target.profile, ...session.margins };
  const jobs = given.jobs.map((job) => roundJob(job, session.integersOnly ? 1000 : 100));
  const scenario = { ...given, jobs };
  const workload = jobList(jobs);
  const parts = splitIntoParts(jobs, roomFor(profile));
  // A lost job keeps its slot until the step in progress ends, so the peak is not quite enough.
  const capacity = Math.min(workload.peak + 4, roomFor(profile));
  const k = Math.min(Math.ceil(workload.importanceRatio), 1e6);
  const settings = { policy, capacity, ...(policy === "dover" && { k }) };
  const offered = valueOf(jobs);
  const { predicted, allowed } = await predict(
    workload,
    profile,
    settings,
    Math.round((offered * tolerance) / 100),
  );

  const step = `Running ${printable(scenario.name)}, ${plural(jobs.length, "job")}`;
  for (let tries = 1; ; tries++) {
    progress.advance(step, 0);
    const recording = await record(rig, parts, { ...settings, ...session.margins }, (fraction) =>
      progress.advance(step, fraction),
    );
    const checks = judge(scenario, recording, allowed, profile);
    const failed = checks.filter(({ passed }) => !passed);
    const disturbed = wasDisturbed(recording, profile);
    const excused = disturbed && failed.every(({ name }) => !UNCONDITIONAL.includes(name));
    const { endings, slices, longestStall } = recording;
    if (failed.length > 0 && excused && tries < MOST_TRIES) {
      progress.say(
        `The board was held up for ${ms(Math.max(longestStall, recording.longestLag))}; trying again`,
      );
      continue;
    }
    return {
      name: scenario.name,
      passed: failed.length === 0,
      checks,
      run: { label: policy, value: valueOf(completedIn(recording)), offered, endings, slices },
      predicted,
      allowed,
      tries,
      disturbed,
      longestStall,
      seconds: (performance.now() - started) / 1000,
    };
  }
}

export function runHil(
  target: Target,
  scenarios: Scenario[],
  options: HilOptions,
  progress: Progress,
): Promise<HilResult> {
  const { policy, scheduler, lfs } = options;
  // Refuses what does not fit before the board is touched.
  for (const { jobs } of scenarios) splitIntoParts(jobs, roomFor(target.profile));
  const modules = ["dstar_trace", ...(policy === "dstar" ? [] : [`dstar_${policy}`])];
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
