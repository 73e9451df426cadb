/**
 * The adversaries of Appendix B, which choose each job after seeing what the policy did with the last.
 *
 * A major job has no slack, and a stream of tiny associated jobs runs beside it. Just before it ends comes a
 * longer major. A policy that stays with the old one earns 1/c of what was to be had; one that switches
 * meets the same choice again, until the majors stop growing and switching no longer helps.
 */
import { competitiveBound } from "../analysis/bound";
import { InputError } from "../errors";
import { startMachine } from "../ideal/simulate";
import type { Job, Microseconds, PolicyName, Run } from "../model";
import { createRecorder } from "../recorder";
import { LIMITS } from "../workload/limits";
import { formatNumber } from "../workload/wording";

export interface Adversary {
  /** Above 1. At 2 this is Lemma 4.1's adversary; below 2 it is Lemma 4.2's, which stays within that load. */
  load: number;
  /** It holds every policy to about 1/c of the optimum. */
  c: number;
}

export interface Game {
  /** In order of release. */
  jobs: Job[];
  run: Run;
  /** How many majors were released. */
  majors: number;
  /** The policy left a major for an associated job, stayed with a major, or switched to the very end. */
  end: "baited" | "stayed" | "switched";
}

const FIRST_MAJOR: Microseconds = 1_000_000;

/** The paper's ε is a major's length over this. */
const GRAIN = 500;

/** Each major overlaps the last by the least that leaves a moment in which to see the policy's choice. */
const OVERLAP: Microseconds = 2;

/** Below this, an associated job is too short to make up for an overlap. */
export const LEAST_LOAD = 1.002;

/** A game ends only if c is below this. */
export const highestC = (load: number): number => 1 / competitiveBound(1, load).share;

/** 3.7 for Lemma 4.1. */
export const defaultC = (load: number): number => Math.round(92.5 * highestC(load)) / 100;

/** The lengths of the majors, by the recurrence of Lemma 4.2. At a load of 2 it is that of Lemma 4.1. */
export function majorLengths({ load, c }: Adversary): Microseconds[] {
  const limit = `${formatNumber(highestC(load))}, the limit for a load of ${formatNumber(load)}`;
  if (c >= highestC(load)) throw new InputError(`c must be below ${limit}`);
  const lengths = [FIRST_MAJOR];
  // What the adversary earns by completing the previous major, and the present one.
  let [earlier, present] = [0, FIRST_MAJOR];
  for (let total = FIRST_MAJOR; ;) {
    const length = lengths.at(-1)!;
    const beside = (load - 1) * length + earlier;
    const next = Math.round(c * length - beside);
    // Then the associated jobs alone are worth c times this major.
    if (next <= OVERLAP) return lengths;
    lengths.push(next);
    total += next;
    if (2 * total > LIMITS.number * 1000) {
      throw new InputError(`c is too close to ${limit}: the jobs would grow too long to count`);
    }
    if (next <= length) return lengths;
    [earlier, present] = [present, next + beside];
  }
}

/** Every job's value equals its cost, so `k` matters only as a way to mistune D-over. */
export function playAdversary(adversary: Adversary, policy: PolicyName, k = 1): Game {
  const lengths = majorLengths(adversary);
  const jobs: Job[] = [];
  const { observer, run } = createRecorder(policy);
  // Alive at once: two majors and two associated jobs, if a policy keeps them to their deadlines.
  const machine = startMachine({ policy, k }, 4, observer);

  function release(task: string, id: string, at: Microseconds, cost: Microseconds, window = cost): Job {
    const job = { id, task, release: at, cost, deadline: at + window, value: cost };
    jobs.push(job);
    machine.release(job);
    return job;
  }

  /** Whether `major` has had the processor from its release until `time`. */
  function isKept(major: Job, time: Microseconds): boolean {
    machine.advance(time);
    const slice = run.slices.at(-1);
    return slice?.job === major && slice.from === major.release && slice.to === time;
  }

  /** Whether the policy keeps `major` through all its associated jobs. */
  function resistsBait(major: Job): boolean {
    const window = Math.floor(major.cost / GRAIN);
    const cost = Math.floor((adversary.load - 1) * window);
    const last = major.deadline - OVERLAP - window;
    // The first window stays empty, which makes up for the overlap and so keeps the load within its limit.
    for (let at = major.release + window + OVERLAP, count = 0; at <= last; at += window) {
      release("associated", `${major.id}.${count++}`, at, cost, window);
      if (!isKept(major, at + window)) return false;
    }
    return true;
  }

  function play(): Pick<Game, "end" | "majors"> {
    let at = 0;
    for (const [index, length] of lengths.entries()) {
      const major = release("major", `T${index}`, at, length);
      const majors = index + 1;
      if (!isKept(major, at + 1)) return { end: "stayed", majors };
      const isNormal = index > 0 && length <= lengths[index - 1];
      if (!isNormal && !resistsBait(major)) return { end: "baited", majors };
      at = major.deadline - OVERLAP;
    }
    return { end: lengths.length > 1 ? "switched" : "stayed", majors: lengths.length };
  }

  const result = play();
  machine.advance(Infinity);
  return { ...result, jobs, run };
}
