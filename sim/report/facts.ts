/** What a virtual board knows about a run, beyond each job's fate. */
import type { BoardModel } from "../board-model";
import type { Microseconds, Run, Slice } from "../model";

/** The board's figures, each raised to what `create` was told if that is more. */
export interface Setting extends BoardModel {
  capacity: number;
}

/** As the application declared it, with costs scaled. */
export interface DeclaredTask {
  name: string;
  /** In the application's file, or 0. */
  line: number;
  cost?: Microseconds;
  deadline?: Microseconds;
  wait?: Microseconds;
  steps?: number;
  critical: boolean;
  /** Of its sources, at the time when they asked for most. */
  periods: Microseconds[];
}

/** What the jobs of one name did. */
export interface Conduct {
  declaredSteps: number;
  mostSteps: number;
  /** The most that one job asked to sleep, in all. */
  mostSleep?: Microseconds;
  /** The first that a `run` threw. */
  error?: string;
  /** Of those that ran to their last step, the one that took longest. */
  longest?: { cost: Microseconds; ran: Microseconds; steps: number };
}

export interface Facts {
  setting: Setting;
  /** A workload has none. */
  tasks: DeclaredTask[];
  conduct: Record<string, Conduct>;
  /** The steps over maxStep, in order of time. */
  longSteps: Slice[];
}

export interface BoardRun extends Run {
  facts: Facts;
}

export const isOnBoard = (run: Run): run is BoardRun => "facts" in run;
