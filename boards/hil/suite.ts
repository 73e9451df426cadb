/** The built-in workloads. They are sized from the profile, so that a slow board meets the same test as a fast one. */
import type { Job, PolicyName } from "../../sim/model";
import { seededRandom } from "../../sim/random";
import type { BoardProfile } from "../profiles";
import { marginOf, paceOf, reserveFor } from "./pace";

export interface Scenario {
  name: string;
  /** In order of release. */
  jobs: Job[];
  /** The ids of jobs that are required to complete. */
  mustComplete: string[];
  /** In ms. Default: the profile's. */
  maxStep?: number;
  /** The percentage of the value offered that is required. */
  minValue?: number;
  /** Sentences on what its file holds, and the jobs do not. */
  leftOut?: string[];
}

export function builtInSuite(profile: BoardProfile, policy: PolicyName): Scenario[] {
  // A rescued job has about a step to spare, so a step must outlast the releases and drops that come meanwhile.
  const { releaseOverhead, dropOverhead } = paceOf(profile);
  const maxStep = Math.ceil(Math.max(profile.maxStep, 2 * (releaseOverhead + dropOverhead)));
  const pace = paceOf({ ...profile, maxStep });
  const step = 1000 * maxStep;
  const margin = marginOf(pace);
  const reserve = (steps: number) => reserveFor(steps * step, pace) + 1000 * pace.releaseOverhead;
  const times = <T>(count: number, make: (index: number) => T) =>
    Array.from({ length: count }, (_, index) => make(index));
  const job = (task: string, index: number, at: number, steps: number, window: number): Job => ({
    id: `${task}${index}`,
    task,
    release: Math.round(at),
    cost: Math.round(steps * step),
    deadline: Math.round(at + window),
    value: Math.round(steps * step),
  });

  // Each job preempts the one before, and all have time to spare.
  const underload = times(5, (round) => {
    const start = round * (reserve(14) + 6 * margin);
    return [
      job("slow", round, start, 8, 2 * reserve(14) + 6 * margin),
      job("medium", round, start + 2 * step, 4, 2 * reserve(6) + 5 * margin),
      job("fast", round, start + 4 * step, 2, 2 * reserve(2) + 4 * margin),
    ];
  }).flat();

  // EDF starts each job too late to finish it, which makes the next one late too.
  const domino = times(24, (index) => job("domino", index, index * 4 * step, 8, reserve(8) + 2 * margin));

  // The long job is worth the most, has the latest deadline, and survives only if it is rescued.
  const long = reserve(24) + 2 * margin;
  const bursts = times(3, (round) => {
    const start = round * (long + 4 * margin);
    return [
      ...times(3, (index) => job("short", 3 * round + index, start, 8, ((index + 2) * long) / 5)),
      job("long", round, start + step, 24, long),
    ];
  }).flat();

  // Twice what the processor can do.
  const random = seededRandom(1);
  let arrival = 0;
  const sustained = times(60, (index) => {
    const steps = 2 + Math.floor(5 * random());
    arrival += 4 * step * random();
    return job("random", index, arrival, steps, reserve(steps) * (1.5 + 2 * random()) + margin);
  });

  // Each critical job leaves no time for a rival that is worth far more, and enough for a patient job.
  const tight = reserveFor(8 * step, pace, true) + 3 * reserve(0) + 2 * margin + step;
  const patient = tight + reserve(4) + 4 * margin;
  const rivalSteps = Math.floor((tight - 2 * margin) / reserveFor(step, pace)) - 1;
  const critical = times(4, (round) => [
    job("rival", round, round * patient, rivalSteps, tight),
    { ...job("critical", round, round * patient, 8, tight), value: step / 10, critical: true },
    job("patient", round, round * patient, 4, patient),
  ]).flat();

  const rescued = policy === "edf" ? [] : bursts.filter(({ task }) => task === "long");
  return [
    { name: "underload", jobs: underload, mustComplete: underload.map(({ id }) => id) },
    { name: "domino", jobs: domino, mustComplete: [] },
    { name: "bursts", jobs: bursts, mustComplete: rescued.map(({ id }) => id) },
    { name: "sustained", jobs: sustained, mustComplete: [] },
    { name: "critical", jobs: critical, mustComplete: [] },
  ].map((scenario) => ({ ...scenario, maxStep }));
}
