/** The API that applications see, in JavaScript and in Lua. */

/** From 0 to 86,400,000 (24 hours), rounded to 0.1. */
export type Milliseconds = number;

/** Tenths of a millisecond, or tenths of a value: the scheduler's own whole numbers. */
export type Tenths = number;

export type DropReason =
  /** Its cost exceeds its deadline, so it cannot fit even alone. */
  | "infeasible"
  /** It arrived with an earlier deadline while a more valuable job was being rescued. */
  | "discarded"
  /** It reached its latest start time, and was not worth what it would have displaced. */
  | "rejected"
  /** A more valuable job reached its latest start time while this one had no slack. */
  | "overthrown"
  /** It could no longer finish by its deadline. */
  | "missed"
  /** The pool was full, and this was the least valuable job. */
  | "full"
  /** It used up its cost, and idle time did not suffice to finish it. */
  | "overrun"
  /** Its `run` threw. */
  | "error"
  | "cancelled";

export type Outcome = "completed" | DropReason;

export type Edge = "rising" | "falling" | "both";

/** `start` and `end` enclose one step. After `wait`, a job is away until `wake` or its end. */
export type TraceEvent = "released" | "start" | "end" | "wait" | "wake" | Outcome;

/**
 * `time` is on the scheduler's clock, which starts at 0 in `create` and wraps every six hours. A periodic
 * job's `released` carries the time at which it was due.
 *
 * Only a live listener gets the details. For `released` they are the cost, the relative deadline and the
 * value. For `discarded`, `rejected` and `overthrown` they are the job that won, and the value at stake.
 */
export type TraceListener = (
  this: void,
  event: TraceEvent,
  time: Tenths,
  job: Job,
  name: string,
  first?: number,
  second?: Tenths,
  third?: Tenths,
) => void;

export interface Options {
  /** Jobs alive at once: 1 to 1,024. Default 16. */
  capacity?: number;
  /** The longest that one call of `run` takes. Default 10. */
  maxStep?: Milliseconds;
  /** The scheduler's own time for each call of `run`. The default suits the platform. */
  overhead?: Milliseconds;
  /** Its time for each job, beyond the steps. Default: `overhead`. */
  releaseOverhead?: Milliseconds;
  /** Its time for giving a job up. Default: `overhead`. */
  dropOverhead?: Milliseconds;
  /** Default "dstar". Each of the others loads a module, such as `dstar_triage`. */
  policy?: "dstar" | "triage" | "dover" | "edf";
  /** For D-over: the highest value per cost over the lowest. By default it follows the declared tasks. */
  k?: number;
  /** How many events to keep for `trace()`, or a listener to call at once. Loads the module `dstar_trace`. */
  trace?: number | TraceListener;
  /** Called with true at the first job lost to overload, and with false when no job is left. */
  onOverload?: (this: void, overloaded: boolean) => void;
  /** Called with what a callback threw, and its task's name. By default both are printed. */
  onError?: (this: void, error: unknown, name: string) => void;
}

/** Only the application knows its type, and may write it on the parameter. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Answer = any;

export interface TaskDefinition<Arg = unknown> {
  name?: string;
  /** The longest that all of a job's steps take together, rounded up. Default: learned from its jobs. */
  cost?: Milliseconds;
  /** Counted from each release. Default, with `every`: the period. */
  deadline?: Milliseconds;
  /** Its jobs run before all others, and no other takes their slot. */
  critical?: boolean;
  /** The longest that a job sleeps and waits in all. Default: learned from its jobs. */
  wait?: Milliseconds;
  /** What finishing in time is worth: 0 to 86,400,000, rounded to 0.1. Default: the cost. */
  value?: number;
  /** The most steps in a job, where that is more than cost / maxStep. Each is allowed `overhead`. */
  steps?: number;
  /** In overload its jobs may be shed, but one completes at least this often. */
  atLeast?: Milliseconds;
  /** The board restarts if none of its jobs completes for this long. */
  watchdog?: Milliseconds;
  /**
   * Does one step, and returns true to ask for another. `step` counts from 0. No two live jobs share a
   * `slot` (1 to capacity + 1), so it can index their state. After `wait`, the answers are the callback's
   * arguments. In step 0 of a `watch` with options, they are the level (0 or 1), the edges, and the last one's age.
   * The job waits for a promise that is returned.
   */
  run: (
    this: void,
    step: number,
    arg: Arg,
    slot: number,
    answer?: Answer,
    secondAnswer?: Answer,
    thirdAnswer?: Answer,
  ) => boolean | void | PromiseLike<unknown>;
  onDrop?: (this: void, reason: DropReason, arg: Arg) => void;
}

export interface Task<Arg = unknown> {
  readonly name: string;
  /** True if it declared no cost. */
  readonly learned?: boolean;
  /** Ties the task to its argument's type. Never present. */
  readonly __arg?: Arg;
}

/** A job's handle: its number in order of release, from 1. */
export type Job = number;

export interface EveryOptions {
  /** The delay before the first release. Default: none. */
  first?: Milliseconds;
  /** The source ends after this many releases. */
  times?: number;
}

export interface WatchOptions {
  /** An edge counts only if the pin was steady for this long before it. With "both", so does the level at which it settles. */
  debounce?: Milliseconds;
  /** Edges join the job that has not started yet, and none is lost. */
  merge?: boolean;
  /** On NodeMCU: joins the pin's other shared watches, instead of replacing them. */
  shared?: boolean;
}

/** The handle that `every`, `after` and `watch` return. After `stop` they return nothing. */
export interface Source {
  /** Never present. */
  readonly __source?: true;
}

/** Counts stop at 2,000,000,000. There is also one count for each DropReason. */
export interface Stats extends Record<DropReason, number> {
  released: number;
  completed: number;
  dropped: number;
  /** Of the completed jobs. */
  value: number;
  /** Periods that passed without a release, in a stall or in overload. */
  skipped: number;
  /** Times that a pin was masked because its edges came too fast, or during a rescue. */
  storms: number;
  /** Steps longer than `maxStep`. */
  longSteps: number;
  longestStep: Milliseconds;
  /** The most time that one job has spent in `run`: what `cost` should cover. */
  longestJob: Milliseconds;
  maxStep: Milliseconds;
  /** For one task: its cost, declared or learned. */
  cost?: Milliseconds;
}

/** A task's argument, among other parameters. */
type WithArg<Arg, After extends unknown[], Before extends unknown[] = []> = OptionalArg<Arg, After, Before>;
type OptionalArg<Arg, After extends unknown[], Before extends unknown[]> = [
  ...before: Partial<Before>,
  arg?: Arg,
  ...after: After,
];

export interface Scheduler {
  task<Arg = unknown>(this: void, definition: TaskDefinition<Arg>): Task<Arg>;
  /** Returns nothing if the job was dropped at once, or after `stop`. */
  release<Arg>(
    this: void,
    task: Task<Arg>,
    ...rest: WithArg<Arg, [cost?: Milliseconds, deadline?: Milliseconds, value?: number]>
  ): Job | undefined;
  /** Releases a job now, and then one in every period. */
  every<Arg>(
    this: void,
    task: Task<Arg>,
    period: Milliseconds,
    ...rest: WithArg<Arg, [options?: EveryOptions]>
  ): Source;
  /** Releases one job, after a delay. */
  after<Arg>(this: void, task: Task<Arg>, delay: Milliseconds, ...rest: WithArg<Arg, []>): Source;
  /** Changes a period, counted from its last release. Returns false if the source has ended. */
  setPeriod(this: void, source: Source, period: Milliseconds): boolean;
  /** Releases a job at each edge (default "rising") of a pin that the application has set up as an input. */
  watch<Arg>(
    this: void,
    task: Task<Arg>,
    pin: unknown,
    ...rest: WithArg<Arg, [options?: WatchOptions], [edge: Edge | undefined]>
  ): Source;
  /** In `run`: the job's next step is at least this far away. Returns true, and inside `dstar_steps` it yields. */
  sleep(this: void, time: Milliseconds): true;
  /** In `run`: the job's next step follows a call of the function that is returned, and gets its arguments. */
  wait(this: void): (this: void, answer?: unknown, secondAnswer?: unknown, thirdAnswer?: unknown) => void;
  /** Drops a job, or ends a source. A source's live jobs go on, unless `withJobs`. Returns false if nothing was left to end. */
  cancel(this: void, handle: Job | Source | undefined, withJobs?: boolean): boolean;
  /** The time until anything is due: 0 while a job is alive, and nothing if no source is timed. */
  idleFor(this: void): Milliseconds | undefined;
  /** For one task, or for all. */
  stats(this: void, task?: Task): Stats;
  /** Ends every source, cancels every job and frees the timer, for good. */
  stop(this: void): void;
  /** In order of declaration. */
  readonly tasks: readonly Task[];
  /** With a numeric `trace` option: hands over the kept events, oldest first. Returns how many were lost. */
  trace?(this: void, listener: TraceListener): number;
}
