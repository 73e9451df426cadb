/** What a virtual board is asked to do, and what it reports. Both cross a pipe to Lua, so both are plain. */
import type { Stats, Tenths } from "../../firmware/api";
import type { BoardModel } from "../board-model";
import { InputError } from "../errors";
import type { Microseconds, PolicyName } from "../model";
import type { Slip } from "../slips/wording";
import type { JobEvent } from "./probe/host";
import type { Script } from "./script";

/** "timers" is no scheduler at all: what the same tasks would do on the platform's own timers. */
export type BoardPolicy = PolicyName | "timers";

export interface Program {
  file: string;
  code: string;
}

export interface Plan extends Script {
  /** Its figures are the defaults for `create`. */
  board: BoardModel;
  /** In ms: the most that a timer is late. */
  late: number;
  /** These two replace the application's own. */
  policy?: BoardPolicy;
  k?: number;
  /** Multiplies declared costs, maxStep and the durations of steps. */
  scale: number;
  /** Multiplies all that the meter charges, and nothing that is declared or scripted. */
  slowdown: number;
  /** A step lasts its metered time, and is not topped up to its share of a declared cost. */
  metered: boolean;
  change?: Change;
}

/** An edit of the application, to be tried without touching its file. Figures are as the user would write them. */
export interface Change {
  /** Replaces these of `create`'s options. */
  create?: Fields;
  /** The name of the task that the rest is for. */
  task?: string;
  /** Replace these fields of its definition, the period of each `every`, and these options of each `watch`. */
  definition?: Fields;
  period?: number;
  watch?: Fields;
}

/** The scheduler's own counts, and what only the host can see. */
export interface TaskStats extends Stats {
  /** Calls of `release`, periods that came due, and edges. */
  asked: number;
  /** Edges that released no job. */
  masked: number;
  /** Of the `completed` jobs: those that ended after their deadline, counted from the true edge or period. */
  late: number;
  /** All that was asked for and not done in time: dropped, skipped, masked or late. */
  lost: number;
}

/** A record of the application's, with `true` for whatever is not a string, a finite number or false. */
export type Fields = Record<string, string | number | boolean>;

/** `at` is the time of the call, the period or the edge. */
export type Asked = [task: string, at: Microseconds, cost: Tenths, window: Tenths, value: Tenths];

type Traced = JobEvent | "late";

/** The calls that take a record. */
export type Taker = "create" | "task" | "every" | "watch";

/**
 * What the probe reports. Times are the board's true ones, not its scheduler's. Schedulers, tasks and
 * sources are each numbered from 0. A line is in the application's own file, or is 0.
 * @noSelf
 */
export interface Monitor {
  /** Before the call, which may refuse the record. */
  given(taker: Taker, fields: Fields, line: number): void;
  /** With the options that the scheduler got. */
  created(options: Fields, line: number): void;
  /** With the costs scaled. */
  declared(definition: Fields, line: number): void;
  /** A source of that task has a period from now on. 0 ends it. */
  repeats(source: number, task: number, period: Microseconds): void;
  released(scheduler: number, job: number, ...request: Asked): void;
  /** A period or an edge that never got a job. */
  unreleased(outcome: "skipped" | "masked", ...request: Asked): void;
  /** Any other event of a job, with a TraceListener's details. Those of "end" are the step's metered time, and its unbilled time in the scheduler. */
  traced(at: Microseconds, scheduler: number, event: Traced, job: number, a?: number, b?: number): void;
  /** A task's `run` threw, for the first time. */
  threw(name: string, error: string): void;
  /** The step in progress has called `sleep`. */
  sleeps(scheduler: number, time: Microseconds): void;
  slipped(slip: Slip, line: number, subject: string, detail: string): void;
  /** The board has lost its schedulers, and the application may declare its tasks again. */
  restarted(): void;
  /** At the end, once for each name of a task. */
  counted(name: string, stats: TaskStats): void;
}

/** The ESP32's tick, in ms. Its virtual board has that much latency without being told. */
const ESP32_TICK = 10;

/** The part of a plan that a board and a policy decide. */
export function planFor(board: BoardModel, policy?: BoardPolicy, k?: number): Plan {
  if (policy === "best-effort") {
    throw new InputError(
      "best-effort runs only on the ideal machine: a board has dstar, triage, dover and edf",
    );
  }
  const { platform, timerLatency } = board;
  const late = Math.max(timerLatency - (platform === "nodemcu-esp32" ? ESP32_TICK : 0), 0);
  const script = { pins: [], steps: {}, files: {}, seed: 1 };
  // A profile's other parts may hold anything, and are of no use to a virtual board.
  const isPlain = ([, value]: [string, unknown]) => typeof value !== "object";
  const model = Object.fromEntries(Object.entries(board).filter(isPlain)) as unknown as BoardModel;
  const pace = { scale: 1, slowdown: 1, metered: false };
  return { ...script, ...pace, board: model, late, policy, k };
}
