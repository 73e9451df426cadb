/** The records that the kernel keeps, and shares with the optional modules. */
import type { DropReason, Options, Scheduler, TaskDefinition, Tenths, TraceEvent } from "../api";
import type { Link } from "../list";
import type { Contender, Policy, Pool, Time } from "../policies/policy";

/**
 * Where a job is. It returns to Free from any other state, when it completes or is dropped.
 *
 * ```text
 *       release                      overruns, or is unlikely to finish
 * Free ─────────► Ready or Critical ───────────────────────────────────► Background
 *                     │     ▲                                             │     ▲
 *               waits │     │ wakes                                 waits │     │ wakes with its
 *                     ▼     │                                             ▼     │ budget spent
 *                     Waiting ════════════════════════════════════════════ Waiting
 * ```
 */
export const enum State {
  /** In the list of free records, or for a moment in none. */
  Free,
  /** Held by the policy. */
  Ready,
  /** In no list, with a timeout at its waking or its expiry. */
  Waiting,
  /** `dstar_least`: in the band, behind the critical jobs. */
  Owed,
  /** In the band, which goes before the policy's jobs. */
  Critical,
  /** In the list of jobs that get only idle time. */
  Background,
}

/** A record is made when more jobs are alive than ever before, and then used again. While it is free, its handle is 0. */
export interface Job extends Contender {
  next?: Job;
  state: State;
  task: Task;
  source: Origin;
  argument: unknown;
  /** Its real deadline. `due` is earlier while it is hurried for a wait. */
  expiry: Time;
  /** `dstar_wait`: the step in progress has asked to wait. */
  isLeaving?: boolean;
  timeout?: Source;
  /** The record that was made before this one. */
  older?: Job;
}

/** What releases a job: a source, or for `release` the task itself. */
export type Origin = Pick<Source, "task" | "window" | "isStandby">;

/** What a job asks for: its task's figures, or those that its release brought. */
export interface Terms {
  /** The time that a job is expected to take, the scheduler's included. A task learns it. */
  need: Time;
  /** The cost, beyond which a job has overrun. */
  budget: Time;
  worth: number;
  stepCount: number;
  /** The cost plus the declared overheads, which bound `need` until a job is lost. */
  reserve: Time;
}

/** Its `next` is the task with the next most value per time. */
export interface Task extends Terms, Link<Task> {
  body: TaskDefinition["run"];
  /** Itself, as the origin of its jobs. */
  task: Task;
  /** The relative deadline, if it declared one. */
  window?: Time;
  /** The time that its last job spent in `run`, up to the budget, or 0 until that is known. */
  took: Time;
  /** A lone job that takes no longer is in time, and breaks no record and no limit. */
  easyStep: Time;
  /** Its jobs may take the short cut: they fit their window, and none that took it has asked for a second step. */
  isShort?: unknown;
  /** The state of its jobs while they are ready. */
  ready: State.Ready | State.Owed | State.Critical;
  /** Its height in the ranking, to compare with the bar. */
  place: number;
  /** What is rare, under the names that `stats` gives it. */
  counts: Record<string, number>;
  /** Where its sources wait. */
  queue: Queue;
  /** The first of its sources that have not ended. */
  sibling?: Source;
  kernel: Kernel;

  /** Jobs completed, and their value. In Lua, whole billions of tenths move to `carried`. */
  done: number;
  earned: number;
  carried?: number;
  worstStep: Time;
  worstJob: Time;
  stepsTooLong: number;

  /** `dstar_learn`: hears what each job took. */
  learn?: (took: Time) => void;
  /** `dstar_learn`: it has no cost, steps or deadline, so a promise that gives true asks for nothing. */
  isBare?: boolean;
  /** `dstar_wait`: brings a job's `due` forward as it becomes ready. */
  hurry?: (job: Job) => void;

  givenSteps?: number;
  givenWorth?: number;
  onDrop?: TaskDefinition["onDrop"];
  learned?: boolean;
  name: string;
}

/** Something that falls due: a period, a delay, a pin's unmasking, a job's timeout, or a review of standby. */
export interface Source extends Link<Source> {
  due: Time;
  /** 0 if it is not periodic. */
  period: Time;
  /** What to do when it is due. It has left its queue by then. */
  fire?: (source: Source) => void;
  task: Task;
  argument?: unknown;
  /** Its jobs' relative deadline. */
  window?: Time;
  /** The less of that and the period, if its jobs may take the short cut. */
  leeway?: Time;
  /** A period is due at `origin` + `period` × `turns`. Adding one period at a time would drift in floating point. */
  origin?: Time;
  turns?: number;
  /** Of its last job on the short cut. */
  handle?: number;
  /** It is in no queue, and gets a job only when the processor would idle. */
  isStandby?: boolean;
  /** The task's next source. */
  sibling?: Source;
  /** Called when the source ends. */
  close?: () => void;
}

/** Sources in order of `due`. The last is a stop, which is never due. */
export interface Queue {
  next: Source;
}

/**
 * `dstar_trace`. A source stands for its lone job, and a task for a job that is refused. `detail` is a release's
 * window, the value at stake in a drop, or the handle of the refused job.
 */
export type Tracer = (event: TraceEvent | "refused", job: Job | Source, detail?: number) => void;

/** The options, checked. */
export interface Settings {
  size: number;
  /** A step that takes more is counted as long. */
  longStep: Time;
  stepLength: Tenths;
  stepOverhead: Time;
  jobOverhead: Time;
  options: Options;
}

/** The part of a scheduler's state that its policy, standby and the optional modules see. */
export interface Kernel extends Pool, Settings {
  current?: Job;
  /** The job whose step is in progress. If it ends meanwhile, a copy in the state Free takes its place. */
  running?: Job;
  /** The source of the job that is on the short cut. During its step, this also stands for it as `running`. */
  lone?: Source;
  tracer?: Tracer;
  /** Critical jobs, and those that get only idle time, each by deadline. */
  band: Link<Job>;
  background: Link<Job>;
  /** The last record to be made. */
  older: Job;
  /** Critical tasks have a queue of their own, so that no crowd of others can hold them up. */
  ordinary: Queue;
  urgent: Queue;
  isStopped?: boolean;

  /** The tasks, by value per time. */
  ranking: Link<Task>;
  /** Decides which sources are on standby. It is in the queue while its `due` is not never. */
  review: Source;
  /** While the pool is wary, tasks whose place is below this get only idle time. A loss raises it, and idling lowers it. */
  bar: number;
  /** A review of standby that has paused goes on from this task, with so many thousandths of the processor given out. */
  reviewing?: Task;
  load: number;
  /** Whether it has kept an ordinary source, and the least slack of all that it has kept. */
  hasKept: boolean;
  room: Time;

  /** When `create` was called. */
  epoch: Time;
  scheduler: Scheduler;

  /** The port sets this. It gets what `setTimer` returned. */
  cancelTimer: (timer: unknown) => undefined;
  /** A port calls these if it knows that the date has moved, or that the application has cleared every timer. */
  onLeap: (by: Time) => void;
  onCleared: () => void;
  /** `dstar_watchdog`: sets its own timers again after that. */
  rearm?: () => void;
}

/** The kernel's own functions, which it describes. */
export interface Services {
  tick: () => Time;
  enter: () => Time;
  unbilled: <Result>(length: Time, result: Result) => Result;
  rouse: () => Time;
  releaseJob: (source: Origin, terms: Terms, argument: unknown, at: Time) => number | undefined;
  releasePeriod: (source: Source) => void;
  abort: (job: Job, reason: DropReason) => void;
  move: (job: Job, state: State) => void;
  complete: (job: Job) => void;
  expire: (job: Job, reason: DropReason) => void;
  reject: (job: Job, error: unknown) => void;
  handlers: () => Policy;
}

/** What an optional module exports as `create`. */
export type Create<Made> = (kernel: Kernel, services: Services) => Made;
