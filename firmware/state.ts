/** The records that the runtime's parts share. */
import type { Edge, Job, TaskDefinition } from "./api";
import type { Code } from "./codes";
import type { Ints } from "./integers";
import type { Port, Ticks } from "./port";

/**
 * What one job asks for.
 * @internal
 */
export interface Terms {
  runTime: Ticks;
  /** The relative deadline. */
  window: Ticks;
  /** The run time plus the scheduler's overhead: what the policy plans with. */
  reserve: Ticks;
  reward: number;
}

/** @internal */
export interface TaskRecord extends Terms, Pick<TaskDefinition, "run" | "onDrop" | "steps"> {
  /** @public */
  name: string;
  /** Indexed by Code. */
  counts: Ints;
  owner: Runtime;
  nextTask?: TaskRecord;
}

/**
 * A periodic source has a `period`, and a watch has a `pin`.
 * @internal
 */
export interface SourceRecord {
  subject: TaskRecord;
  argument: unknown;
  /** The next release; or when a masked pin may be heard again. Otherwise Limit.Never. */
  due: Ticks;
  nextSource?: SourceRecord;
  period?: Ticks;
  pin?: unknown;
  edge?: Edge;
  onEdge?: () => void;
  /** Absent while the pin is masked. */
  listener?: unknown;
  /** When the work from this pin's edges would be done, given the whole processor. */
  backlogEnd: Ticks;
}

/** The details are those of TraceListener. */
export type Observe = (
  event: Code,
  time: Ticks,
  job: Job,
  task: TaskRecord,
  first?: number,
  second?: number,
  third?: number,
) => void;

/**
 * The dispatcher, as the sources and the API see it.
 * @internal
 */
export interface Runtime {
  port: Port;
  /** As of the last `tick`. */
  now: Ticks;
  /** No source is due before this. */
  nextDue: Ticks;
  /** The head of the list of sources. */
  nextSource?: SourceRecord;
  /** Reads the clock. Outside the application's callbacks, that may wind every time back by Limit.Wrap. */
  tick: () => Ticks;
  /** Releases a job as of `at`. Returns nothing if it was dropped at once. */
  submit: (task: TaskRecord, argument: unknown, terms: Terms, at: Ticks) => Job | undefined;
  /** Cancels one job, or with no handle all of them and every later release. */
  revoke: (handle?: Job) => boolean;
  /** Asks for a dispatch. */
  rouse: () => void;
}
