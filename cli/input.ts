/** The options of every command that takes a FILE, and the way from that file to a run. */
import { basename } from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import { type BoardModel, speedOf } from "../sim/board-model";
import { InputError } from "../sim/errors";
import { play } from "../sim/ideal/simulate";
import {
  POLICIES,
  type Microseconds,
  type Observer,
  type PolicyName,
  type Run,
  type Workload,
} from "../sim/model";
import { createRecorder } from "../sim/recorder";
import { boardJson, type BoardRun, isOnBoard, titleOf } from "../sim/report";
import type { ApplicationOptions, ApplicationRun, BoardPolicy } from "../sim/virtual";
import type { Change } from "../sim/virtual/plan";
import { readWorkload, type FileWorkload, type ReadOptions } from "../sim/workload";
import { LIMITS } from "../sim/workload/limits";
import { DEFAULT_UNTIL } from "../sim/workload/periodic";
import { DEFAULT_UNITS, findUnit } from "../sim/workload/units";
import { formatNumber, printable, printNote, startProgress } from "./output";

export type WorkloadOptions = ReadOptions;

export interface RunOptions<Policy = BoardPolicy> extends WorkloadOptions {
  /** Left out, it is dstar, or whichever an application chooses. */
  policy?: Policy;
  k?: number;
  engine?: "node" | "lua" | "espruino";
  board?: string;
  script?: string;
  metered?: boolean;
}

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i;

function numberOption(expected: string, accepts: (number: number) => boolean): (text: string) => number {
  return (text) => {
    const number = DECIMAL.exec(text)?.[0] === text ? Number(text) : NaN;
    if (Number.isFinite(number) && accepts(number)) return number;
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}

const range = (least: number, most: number) =>
  most === Infinity
    ? `of at least ${formatNumber(least)}`
    : `from ${formatNumber(least)} to ${formatNumber(most)}`;

/** Option parsers, for commander. */
export const positiveNumber = numberOption("a number above 0", (number) => number > 0);

export const numberBetween = (least: number, most = Infinity) =>
  numberOption(`a number ${range(least, most)}`, (number) => number >= least && number <= most);

export const integerBetween = (least: number, most = Infinity) =>
  numberOption(
    `a whole number ${range(least, most)}`,
    (number) => Number.isSafeInteger(number) && number >= least && number <= most,
  );

/** Milliseconds, unless a unit follows: 500, 2.5s, 1h. */
export function duration(text: string): Microseconds {
  const digits = DECIMAL.exec(text)?.[0] ?? "";
  const suffix = text.slice(digits.length).trim();
  const unit = suffix ? findUnit(suffix) : DEFAULT_UNITS.time;
  const time = unit?.dimension === "time" ? Math.round(Number(digits) * unit.factor) : NaN;
  if (time >= 1 && time <= LIMITS.number * 1000) return time;
  throw new InvalidArgumentError(
    `Expected a time ${range(0.001, LIMITS.number)} ms, such as 500, 30s or 1h.`,
  );
}

export const PROCESSOR_HELP = "of several in the file, the one to run (default: the busiest)";

export function addWorkloadOptions(command: Command): Command {
  return command
    .option(
      "--until <ms>",
      "release jobs before this time: 500, 30s, 1h (default: 10s, or all of a job list)",
      duration,
    )
    .option("--scale <factor>", "multiply every cost", positiveNumber)
    .option("--encoding <name>", "the file's code page, if it is not UTF-8 or UTF-16")
    .option("--processor <name>", PROCESSOR_HELP);
}

export function addBoardOptions(command: Command): Command {
  return command
    .option("--board <name>", "run through the real runtime on this virtual board, or a profile's file")
    .option("--script <file>", "for an application: what happens around it, and how long its steps take")
    .option("--metered", "for an application: time its steps by the meter alone, whatever cost they declare");
}

/** Includes the board's and the workload's options. */
export function addRunOptions(command: Command): Command {
  command
    .addOption(
      new Option("--policy <name>", "the scheduling policy (default: dstar)").choices([
        ...POLICIES,
        "timers",
      ]),
    )
    .option(
      "--k <ratio>",
      "for dover: the highest value per cost over the lowest (default: the file's)",
      numberBetween(1, 1e12),
    )
    .addOption(
      new Option("--engine <name>", "what runs the policy's code (default: node)").choices([
        "node",
        "lua",
        "espruino",
      ]),
    );
  return addWorkloadOptions(addBoardOptions(command));
}

export const isApplication = (file: string): boolean => /\.(js|ts|lua)$/i.test(file);

/** Prints the reader's notes on stderr. */
export function loadWorkload(file: string, options: WorkloadOptions = {}): FileWorkload {
  if (isApplication(file)) {
    throw new InputError(`${file} is an application, and this command needs a job list or a task table`);
  }
  const workload = readWorkload(file, options);
  workload.notes.forEach(printNote);
  return workload;
}

/** The most jobs for a command that holds a whole run in memory. */
export const KEPT_JOBS = 2_000_000;

export function checkJobCount({ count }: Workload, limit: number, purpose: string): void {
  if (count <= limit) return;
  const excess = `${formatNumber(count)} jobs are over the limit of ${formatNumber(limit)}`;
  throw new InputError(`${excess} for ${purpose}: give a shorter --until`);
}

/** Runs `work` on a copy of the workload that shows how far it has been read. */
async function withProgress<Result>(
  workload: Workload,
  work: (workload: Workload) => Result | Promise<Result>,
): Promise<Result> {
  const progress = startProgress("simulating", workload.count);
  function open(): ReturnType<Workload["open"]> {
    const next = workload.open();
    let taken = 0;
    return () => {
      if (++taken % 1024 === 0) progress.update(taken);
      return next();
    };
  }
  try {
    return await work({ ...workload, open });
  } finally {
    progress.finish();
  }
}

/** A file that has been read, with options that have been checked. */
export interface Input {
  /** An application has none. */
  workload?: FileWorkload;
  /** When releases stop, for a task table or an application. */
  until?: Microseconds;
  run(): Promise<Run>;
  /** On a board: runs again in silence, with metered times multiplied and, for an application, a change. */
  rerun?: (slowdown: number, change?: Change) => Promise<BoardRun>;
  /** Runs in constant memory. Only the ideal machine can. */
  stream?(observer: Observer): Promise<void>;
}

function onIdealMachine(
  workload: FileWorkload,
  { policy = "dstar", k, engine = "node" }: RunOptions<PolicyName>,
): Input {
  async function stream(observer: Observer): Promise<void> {
    if (engine === "node") return withProgress(workload, (jobs) => play(jobs, { policy, k }, observer));
    const { playOnEngine } = await import("../sim/ideal/engines");
    // An engine takes all the jobs before it starts, so only their releases show how far it is.
    const progress = startProgress("simulating", workload.count);
    let released = 0;
    await playOnEngine(
      engine,
      workload,
      { policy, k },
      {
        released(job) {
          progress.update(++released);
          observer.released?.(job);
        },
        ran: observer.ran?.bind(observer),
        ended: observer.ended?.bind(observer),
      },
    ).finally(progress.finish);
  }
  async function run(): Promise<Run> {
    checkJobCount(workload, KEPT_JOBS, "a run that is kept in memory");
    const recorder = createRecorder(policy);
    await stream(recorder.observer);
    return recorder.run;
  }
  return { workload, until: workload.until, run, stream };
}

function onBoard(
  workload: FileWorkload,
  board: BoardModel,
  { policy = "dstar", k }: RunOptions<PolicyName>,
): Input {
  async function run(slowdown?: number): Promise<BoardRun> {
    const { runOnBoard } = await import("../sim/virtual");
    return withProgress(workload, (jobs) => runOnBoard(jobs, board, { policy, k, slowdown }));
  }
  return { workload, until: workload.until, run, rerun: run };
}

const findBoard = async (name?: string): Promise<BoardModel | undefined> =>
  name === undefined ? undefined : (await import("../boards/profiles")).findProfile(name);

async function fastestBoard(file: string): Promise<BoardModel> {
  const { PROFILES } = await import("../boards/profiles");
  const platform = (await import("../sim/virtual/application")).platformOf(file);
  return PROFILES.filter((board) => board.platform === platform).sort((a, b) => speedOf(b) - speedOf(a))[0];
}

/** For `runApplication`, with its notes going to stderr. */
export async function applicationOptions(file: string, options: RunOptions): Promise<ApplicationOptions> {
  checkCombination(file, options);
  const { until = DEFAULT_UNTIL, policy, k, script, scale, metered } = options;
  const board = (await findBoard(options.board)) ?? (await fastestBoard(file));
  return { board, until, policy, k, script, scale, metered, note: printNote };
}

async function asApplication(file: string, options: ApplicationOptions): Promise<Input> {
  const { runApplication } = await import("../sim/virtual");
  const errors = new Set<string>();
  function print(line: string): void {
    // The report counts a task's errors, so each is shown once.
    if (errors.has(line)) return;
    if (line.startsWith("dstar: error in ")) errors.add(line);
    // Standard output is for the result.
    console.error(line.split("\t").map(printable).join("\t"));
  }
  return {
    until: options.until,
    run: () => runApplication(file, { ...options, print }),
    rerun: (slowdown, change) => runApplication(file, { ...options, slowdown, change, note: undefined }),
  };
}

export const isApplicationRun = (run: Run): run is ApplicationRun => "stats" in run;

/** An option that would have no effect is refused, so that nobody trusts a run that ignored it. */
function checkCombination(file: string, options: RunOptions): void {
  const { policy, k, engine, board, script, metered, encoding, processor } = options;
  const isApp = isApplication(file);
  const conflicts: [unknown, string][] = [
    [
      engine && engine !== "node" && (board || isApp),
      "--engine is for the ideal machine: a board has its own",
    ],
    [script && !isApp, "--script is for an application (.js, .lua or .ts)"],
    [metered && !isApp, "--metered is for an application (.js, .lua or .ts)"],
    [encoding && isApp, "--encoding is for a job list or a task table"],
    [processor && isApp, "--processor is for a job list or a task table"],
  ];
  for (const [applies, message] of conflicts) if (applies) throw new InputError(message);
  // Only a note, because a script may well pass the same --k to every policy.
  if (k !== undefined && policy !== "dover" && (policy || !isApp)) printNote("only --policy dover uses --k");
}

export async function openInput(file: string, options: RunOptions): Promise<Input> {
  if (isApplication(file)) return asApplication(file, await applicationOptions(file, options));
  const { policy } = options;
  if (policy === "timers") throw new InputError("--policy timers is for an application (.js, .lua or .ts)");
  checkCombination(file, options);
  const board = await findBoard(options.board);
  const workload = loadWorkload(file, options);
  return board
    ? onBoard(workload, board, { ...options, policy })
    : onIdealMachine(workload, { ...options, policy });
}

/** "app.js: D* on a virtual espruino-pico" */
export function headingOf(
  file: string,
  { policy = "dstar", engine = "node", scale }: RunOptions,
  run?: Run,
): string {
  const ideal = `the ideal machine${engine === "node" ? "" : ` (${engine} engine)`}`;
  const machine = run && isOnBoard(run) ? `a virtual ${run.facts.setting.name}` : ideal;
  const scaled = scale === undefined ? "" : `, costs × ${scale}`;
  return printable(
    `${basename(file)}: ${titleOf(run?.label ?? policy) || "no scheduler,"} on ${machine}${scaled}`,
  );
}

/** The keys that a board adds to the JSON of `sim` and `check`. */
export function runJson(run: Run): object {
  const application = isApplicationRun(run) && { stats: run.stats, network: run.network, notes: run.notes };
  return isOnBoard(run) ? { board: boardJson(run), ...application } : {};
}
