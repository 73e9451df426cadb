/** What a virtual board is asked to do, and what it reports. Both cross a pipe to Lua, so both are plain. */
import type { Stats, TraceEvent } from "../../firmware/api";
import type { BoardModel } from "../board-model";
import { InputError } from "../errors";
import type { Microseconds, PolicyName } from "../model";
import type { Script } from "./script";

export interface Program {
  file: string;
  code: string;
}

export interface Plan extends Script {
  platform: BoardModel["platform"];
  /** Its figures are the defaults for `create`. */
  board: BoardModel;
  /** Whether an application that declares its overhead is charged that, and not the board's. */
  trustOverhead: boolean;
  /** In ms: the most that a timer is late. */
  late: number;
  /** These two replace the application's own. */
  policy?: PolicyName;
  k?: number;
  /** Multiplies declared costs, maxStep and the durations of steps. */
  scale: number;
}

/** Times are the board's true ones, not its scheduler's. Schedulers are numbered from 0. */
export interface Monitor {
  created(time: Microseconds, policy: string): void;
  /** The named task is about to be given to `every`. */
  periodic(scheduler: number, name: string): void;
  /** The rest are a TraceListener's arguments. */
  traced(
    time: Microseconds,
    scheduler: number,
    event: TraceEvent,
    clock: number,
    job: number,
    name: string,
    first?: number,
    second?: number,
    third?: number,
  ): void;
  printed(line: string): void;
  wrote(time: Microseconds, pin: string, level: number): void;
  /** At the end, once for each task. */
  counted(name: string, stats: Stats): void;
  /** At the end, once for each file. */
  stored(name: string, content: string): void;
}

/** The ESP32's tick, in ms. Its virtual board has that much latency without being told. */
const ESP32_TICK = 10;

/** The part of a plan that a board and a policy decide. */
export function planFor(board: BoardModel, policy?: PolicyName, k?: number): Plan {
  if (policy === "best-effort") {
    throw new InputError("best-effort runs only on the ideal machine: a board has dstar, dover and edf");
  }
  const { platform, timerLatency } = board;
  const late = Math.max(timerLatency - (platform === "nodemcu-esp32" ? ESP32_TICK : 0), 0);
  const script = { pins: [], steps: {}, files: {}, seed: 1 };
  // A profile's other parts may hold anything, and are of no use to a virtual board.
  const isPlain = ([, value]: [string, unknown]) => typeof value !== "object";
  const model = Object.fromEntries(Object.entries(board).filter(isPlain)) as unknown as BoardModel;
  return { ...script, platform, board: model, trustOverhead: false, late, policy, k, scale: 1 };
}
