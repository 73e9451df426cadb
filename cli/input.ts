/** The way from a command's FILE and options to a run. */
import { basename } from "node:path";
import { findProfile, PROFILES } from "../boards/profiles";
import { type BoardModel, speedOf } from "../sim/board-model";
import { InputError } from "../sim/errors";
import { play, type PolicyChoice } from "../sim/ideal/simulate";
import type { Job, Microseconds, Observer, Run, Workload } from "../sim/model";
import { createRecorder } from "../sim/recorder";
import { boardJson, type BoardRun, isOnBoard, titleOf } from "../sim/report";
import type { ApplicationOptions, ApplicationRun, BoardPolicy } from "../sim/virtual";
import type { Change } from "../sim/virtual/plan";
import { readWorkload, type FileWorkload, type ReadOptions } from "../sim/workload";
import { DEFAULT_UNTIL } from "../sim/workload/periodic";
import { refuse } from "./options";
import { formatNumber, printable, printNote, startProgress } from "./output";

export interface RunOptions extends ReadOptions {
  /** Left out, it is dstar, or whichever an application chooses. */
  policy?: BoardPolicy;
  k?: number;
  engine?: "node" | "lua" | "espruino";
  board?: string;
  script?: string;
  metered?: boolean;
  json?: boolean;
  html?: string;
}

export const isApplication = (file: string): boolean => /\.(js|ts|lua)$/i.test(file);

/** Prints the reader's notes on stderr. */
export function loadWorkload(file: string, options: ReadOptions = {}): FileWorkload {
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
async function withProgress<T>(workload: Workload, work: (copy: Workload) => T | Promise<T>): Promise<T> {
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
  /** On a board: runs again in silence, with metered times multiplied and, for an application, a change or an earlier end. */
  rerun?: (slowdown: number, change?: Change, until?: Microseconds) => Promise<BoardRun>;
  /** Runs in constant memory. Only the ideal machine can. */
  stream?(observer: Observer): Promise<void>;
}

function onIdealMachine(workload: FileWorkload, choice: PolicyChoice, engine: RunOptions["engine"]): Input {
  async function stream(observer: Observer): Promise<void> {
    if (!engine || engine === "node") return withProgress(workload, (jobs) => play(jobs, choice, observer));
    const { playOnEngine } = await import("../sim/ideal/engines");
    // An engine takes all the jobs before it starts, so only their releases show how far it is.
    const progress = startProgress("simulating", workload.count);
    let count = 0;
    const released = (job: Job) => (progress.update(++count), observer.released?.(job));
    const counting = { released, ran: observer.ran?.bind(observer), ended: observer.ended?.bind(observer) };
    await playOnEngine(engine, workload, choice, counting).finally(progress.finish);
  }
  async function run(): Promise<Run> {
    checkJobCount(workload, KEPT_JOBS, "a run that is kept in memory");
    const recorder = createRecorder(choice.policy);
    await stream(recorder.observer);
    return recorder.run;
  }
  return { workload, until: workload.until, run, stream };
}

function onBoard(workload: FileWorkload, choice: PolicyChoice, board: BoardModel): Input {
  async function run(slowdown?: number): Promise<BoardRun> {
    const { runOnBoard } = await import("../sim/virtual");
    return withProgress(workload, (jobs) => runOnBoard(jobs, board, { ...choice, slowdown }));
  }
  return { workload, until: workload.until, run, rerun: run };
}

async function fastestBoard(file: string): Promise<BoardModel> {
  const platform = (await import("../sim/virtual/application")).platformOf(file);
  const boards = PROFILES.filter((board) => board.platform === platform);
  // Whoever names no board must not fail for one board's limits.
  const memory = Math.max(...boards.map((board) => board.memory));
  return { ...boards.sort((a, b) => speedOf(b) - speedOf(a))[0], memory };
}

/** For `runApplication`, with its notes going to stderr. */
export async function applicationOptions(file: string, options: RunOptions): Promise<ApplicationOptions> {
  checkCombination(file, options);
  const { until = DEFAULT_UNTIL, policy, k, script, scale, metered } = options;
  const board = options.board === undefined ? await fastestBoard(file) : findProfile(options.board);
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
    rerun: (slowdown, change, until = options.until) =>
      runApplication(file, { ...options, slowdown, change, until, note: undefined }),
  };
}

export const isApplicationRun = (run: Run): run is ApplicationRun => "stats" in run;

function checkCombination(file: string, options: RunOptions): void {
  const { policy, k, engine = "node", board, script, metered, encoding, processor } = options;
  const isApp = isApplication(file);
  if (engine !== "node" && (board || isApp))
    refuse({ engine }, "is for the ideal machine: boards have theirs");
  if (isApp) refuse({ encoding, processor }, "is for a job list or a task table");
  else refuse({ script, metered }, "is for an application (.js, .lua or .ts)");
  // Only a note, because a script may well pass the same --k to every policy.
  if (k !== undefined && policy !== "dover" && (policy || !isApp)) printNote("only --policy dover uses --k");
}

export async function openInput(file: string, options: RunOptions): Promise<Input> {
  if (isApplication(file)) return asApplication(file, await applicationOptions(file, options));
  const { policy = "dstar", k, engine } = options;
  if (policy === "timers") throw new InputError("--policy timers is for an application (.js, .lua or .ts)");
  checkCombination(file, options);
  const board = options.board === undefined ? undefined : findProfile(options.board);
  const workload = loadWorkload(file, options);
  return board ? onBoard(workload, { policy, k }, board) : onIdealMachine(workload, { policy, k }, engine);
}

/** "app.js: D* on a virtual espruino-pico" */
export function headingOf(file: string, options: RunOptions, run?: Run): string {
  const { policy = "dstar", engine = "node", scale } = options;
  const ideal = `the ideal machine${engine === "node" ? "" : ` (${engine} engine)`}`;
  const machine = run && isOnBoard(run) ? `a virtual ${run.facts.setting.name}` : ideal;
  const scaled = scale === undefined ? "" : `, costs × ${scale}`;
  const title = titleOf(run?.label ?? policy) || "no scheduler,";
  return printable(`${basename(file)}: ${title} on ${machine}${scaled}`);
}

/** The keys that a board adds to the JSON of `sim` and `check`. */
export function runJson(run: Run): object {
  const application = isApplicationRun(run) && { stats: run.stats, network: run.network, notes: run.notes };
  return isOnBoard(run) ? { board: boardJson(run), ...application } : {};
}
