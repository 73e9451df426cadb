/** The built-in workloads. They are sized from the profile, so that a slow board meets the same test as a fast one. */
import type { Job, Microseconds, PolicyName } from "../../sim/model";
import { seededRandom } from "../../sim/random";
import type { BoardProfile } from "../profiles";

export interface Scenario {
  name: string;
  /** In order of release. */
  jobs: Job[];
  /** The ids of jobs that the policy promises to complete. */
  mustComplete: string[];
}

/** What the runtime sets aside for a job of this cost. */
export function reserveFor(cost: Microseconds, { overhead, maxStep }: BoardProfile): Microseconds {
  return cost + 1000 * overhead * (Math.ceil(cost / (1000 * maxStep)) + 1);
}

/** How long the board can take to notice that something is due. */
export function marginOf({ maxStep, overhead, timerLatency }: BoardProfile): Microseconds {
  return 1000 * (maxStep + overhead + timerLatency);
}

export function builtInSuite(profile: BoardProfile, policy: PolicyName): Scenario[] {
  const step = 1000 * profile.maxStep;
  const margin = marginOf(profile);
  const reserve = (steps: number) => reserveFor(steps * step, profile);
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
      ...times(6, (index) => job("short", 6 * round + index, start, 4, ((index + 3) * long) / 9)),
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

  const rescued = policy === "edf" ? [] : bursts.filter(({ task }) => task === "long");
  return [
    { name: "underload", jobs: underload, mustComplete: underload.map(({ id }) => id) },
    { name: "domino", jobs: domino, mustComplete: [] },
    { name: "bursts", jobs: bursts, mustComplete: rescued.map(({ id }) => id) },
    { name: "sustained", jobs: sustained, mustComplete: [] },
  ];
}
