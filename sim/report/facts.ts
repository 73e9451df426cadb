/** What a virtual board knows about a run, beyond each job's fate. */
import type { BoardModel, Costs } from "../board-model";
import type { Microseconds, Run, Slice } from "../model";

/** The board's figures, each raised to what `create` was told if that is more. */
export type Setting = BoardModel & { capacity: number };

/** As the application declared it, with costs scaled. */
export interface DeclaredTask {
  name: string;
  /** In the application's file, or 0. */
  line: number;
  cost?: Microseconds;
  deadline?: Microseconds;
  wait?: Microseconds;
  steps?: number;
  atLeast?: Microseconds;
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
  /** By the meter alone, before any top-up to a declared cost: all its steps, and its longest job and step. */
  metered?: { total: Microseconds; job: Microseconds; step: Microseconds };
}

/** What befell the board itself. A "restart" is one that the application asked for, or a panic. */
export type IncidentKind = "memory" | "storage" | "edges" | "watchdog" | "restart" | "deep-sleep";

/** All those of one kind. */
export interface Incident {
  /** For "edges", the edges that were lost. */
  count: number;
  /** Of the first. */
  at: Microseconds;
  detail: string;
}

export interface Memory {
  unit: "blocks" | "bytes";
  /** In use once the application has started, at most, and the most that the board has. */
  rest: number;
  peak: number;
  limit: number;
  /** If use grows steadily: by how much in a second, and when it will reach the limit. */
  growth?: { perSecond: number; fullAt: Microseconds };
}

export interface CostlyLine {
  file: string;
  line: number;
  time: Microseconds;
}

/** What a board measures of a whole run. Each part of it reports the keys that it knows. */
export interface Readings {
  /** The board's time at the end, and how much of it went to any code, to the scheduler's alone, and to sleep. */
  elapsed?: Microseconds;
  busy?: Microseconds;
  scheduler?: Microseconds;
  asleep?: Microseconds;
  memory?: Memory;
  /** The natives that were called and have no price. */
  unpriced?: string[];
  /** By task name: the lines that cost most in its longest step, the costliest first. */
  lines?: Record<string, CostlyLine[]>;
}

export interface Facts extends Readings {
  setting: Setting;
  /** The scheduler's, by the meter, if a task is critical or has a least rate. */
  costs?: Costs;
  /** A workload has none. */
  tasks: DeclaredTask[];
  conduct: Record<string, Conduct>;
  /** The steps over maxStep, in order of time. */
  longSteps: Slice[];
  incidents?: Partial<Record<IncidentKind, Incident>>;
}

export interface BoardRun extends Run {
  facts: Facts;
}

export const isOnBoard = (run: Run): run is BoardRun => "facts" in run;
