/** What the runtime lends to its optional modules, and what they give back. A board holds only those in use. */
import type { Edge, EveryOptions, Job, Options, Scheduler, Task, TaskDefinition, WatchOptions } from "./api";
import type { Code } from "./codes";
import { whole, type Allocate, type Ints } from "./integers";
import type { BySlot, JobRecord, Link } from "./job";
import type { Ticks } from "./limits";
import type { Policy } from "./policy";
import type { Pool } from "./pool";
import type { EdgeListener, Switch } from "./port";
import {
  forgoShortCuts,
  type Observe,
  type Queue,
  type SourceRecord,
  type TaskRecord,
  type Terms,
} from "./task";

/**
 * Each member is described where the runtime defines it.
 * @internal
 */
export interface Kernel {
  size: number;
  margin: Ticks;
  longStep: Ticks;
  overhead: Ticks;
  waste: Ticks;
  jobs: BySlot<JobRecord>;
  pool: Pool;
  queue: Queue;
  /** Absent while the policy itself is being loaded. */
  policy: Policy;
  allocate: Allocate;
  own: (task: Task, needsDeadline?: boolean) => TaskRecord;
  log: (error: unknown, name: string) => void;
  now: () => Ticks;
  tick: () => Ticks;
  rouse: () => Ticks;
  running: () => JobRecord | false | undefined;
  setTerms: (terms: Terms, task: TaskRecord, cost: Ticks, window: Ticks) => void;
  releasePeriod: (source: SourceRecord) => JobRecord | undefined;
  enqueue: (job: JobRecord | undefined) => Job | undefined;
  withdraw: (job: JobRecord) => void;
  end: (job: JobRecord, outcome: Code, stake?: number) => void;
  admitArrivals: () => void;
  schedule: (source: SourceRecord) => void;
  scheduler: Scheduler;

  // For a policy that takes turns of its own.
  overrunning: Link;
  wake: () => void;
  sleep: () => void;
  timing: unknown;
  firstFree: () => number;
  nextFree: Ints;
  submit: (
    task: TaskRecord,
    argument: unknown,
    terms: Terms,
    at: Ticks,
    source?: SourceRecord,
  ) => JobRecord | undefined;
  fail: (error: unknown) => unknown;
  /** Settles a step that has been adopted, and ends the turn. */
  endStep: (task: TaskRecord, ran: Ticks, result: unknown) => void;
}

/** What an optional module exports. `setting` is the option that asks for it, if one does. */
export interface Extension<Made, Setting = undefined> {
  create: (setting: Setting, kernel: Kernel) => Made;
}

/** `dstar_learn` and `dstar_critical`: takes on a task as it is declared. */
export type Adopt = (task: TaskRecord, definition: TaskDefinition) => void;

/**
 * `dstar_wait`.
 * @internal
 */
export interface Waiting {
  expect: Adopt;
  sleepFor: Scheduler["sleep"];
  waitForCall: Scheduler["wait"];
}

/**
 * `dstar_timers`.
 * @internal
 */
export interface Timers {
  startAfter: Scheduler["after"];
  startLate: (source: SourceRecord, options: EveryOptions) => void;
  changePeriod: Scheduler["setPeriod"];
}

/** The port's `openPin`, for one pin. */
export type OpenPin = (edge: Edge, listener: EdgeListener, isRaw?: boolean) => Switch;

/** `dstar_pins`: the same, with a watch's options. */
export type OpenFilteredPin = (
  task: TaskRecord,
  pin: unknown,
  edge: Edge,
  listener: EdgeListener,
  options: WatchOptions,
  open: OpenPin,
) => Switch;

/** Puts `observe` ahead of the task's observer, if there is one, which it gets to call. The task then takes no short cut. */
export function intercept(task: TaskRecord, make: (inner?: Observe) => Observe): void {
  task.observe = make(task.observe);
  task.easySteps = 0;
  forgoShortCuts(task);
}

/** Puts a source that is not periodic, or has only just become so, into the queue. */
export function openSource(kernel: Kernel, source: SourceRecord, due: Ticks): void {
  source.due = due;
  if (source.task.isCritical) kernel.queue.hasNewCritical = true;
  kernel.schedule(source);
}

/**
 * Periods are counted as skipped when they are turned away. Returns how many of those are yet to begin.
 * @inline
 */
export function periodsAhead(source: SourceRecord, now: Ticks): number {
  return source.period !== 0 && source.due > now ? whole((source.due - now - 1) / source.period) : 0;
}

/**
 * For a step's truthy result, in JavaScript. Asked for a member of `true`, Espruino builds its Number class, and keeps it.
 * @inline
 */
export function isPromise(result: unknown): unknown {
  return result !== true && (result as { then?: unknown }).then;
}

/** `dstar_trace`. */
export type TraceModule = Extension<Observe, NonNullable<Options["trace"]>>;
