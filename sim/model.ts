/** What the host's tools pass to one another: workloads in, runs out. */
import type { Outcome as SchedulerOutcome } from "../firmware/api";

/**
 * The scheduler's outcomes, and three that only the host can see: a period ("skipped") or an edge ("masked")
 * that released no job, and a job that did all its work, but after its true deadline ("late").
 */
export type Outcome = SchedulerOutcome | "skipped" | "masked" | "late";

/** A whole number. */
export type Microseconds = number;

/** Whole thousandths of the user's value, so that sums are exact, and a default value equals its cost. */
export type Points = number;

/** The user's milliseconds from Microseconds, or the user's value from Points. */
export const inUserUnits = (thousandths: Microseconds | Points): number => thousandths / 1000;

export const POLICIES = ["dstar", "dover", "edf", "best-effort", "triage"] as const;
export type PolicyName = (typeof POLICIES)[number];

export interface Job {
  id: string;
  /** Its task's name, where it has one. */
  task?: string;
  release: Microseconds;
  /** At least 1. */
  cost: Microseconds;
  /** Absolute, and not before the release. */
  deadline: Microseconds;
  value: Points;
  /** It runs before any job that is not. */
  critical?: boolean;
}

/** Jobs are produced on demand, so that a long task table needs no more memory than a short one. */
export interface Workload {
  /** Starts a pass in order of release, ties in input order. The cursor returns undefined at the end. */
  open(): () => Job | undefined;
  count: number;
  /** No more than this many jobs are ever between release and deadline, both ends included. */
  peak: number;
  /** The highest value per cost over the lowest, among jobs with a value: the paper's k. */
  importanceRatio: number;
}

/** How a job ended. */
export interface Ending {
  job: Job;
  outcome: Outcome;
  at: Microseconds;
  /** The cost that was still to run. */
  remaining: Microseconds;
  /** The job that it lost to: the one that held or took the processor. */
  by?: Job;
  /**
   * What was weighed. For D*, the value given up since the last completion plus the running job's: a
   * discarded or rejected job was not worth more, and an overthrown job's rival was. For D-over, the
   * running and privileged jobs' values, summed until they pass this job's. Absent under the other
   * policies, and if it lost to a critical job.
   */
  stake?: Points;
  /** It was asleep, or waiting for a callback or a promise. */
  waiting?: true;
}

/** A stretch for which one job held the processor. */
export interface Slice {
  job: Job;
  from: Microseconds;
  to: Microseconds;
}

/** Follows a run as it happens. */
export interface Observer {
  released?(job: Job): void;
  /** One stretch may be reported in several adjoining parts. */
  ran?(job: Job, from: Microseconds, to: Microseconds): void;
  ended?(ending: Ending): void;
}

/** A whole run kept in memory, on the ideal machine or on a board. */
export interface Run {
  /** Names the run in reports: usually its policy. */
  label: string;
  value: Points;
  offered: Points;
  /** In order of release. */
  endings: Ending[];
  /** In order of time. */
  slices: Slice[];
  /** On a board: when jobs slept, or waited for a callback or a promise. */
  waits?: Slice[];
}
