/** The records that the runtime's parts share. */
import type { Edge, Job, TaskDefinition } from "../api";
import type { Code } from "../codes";
import type { Ints } from "../integers";
import type { Ticks } from "../port";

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
export interface TaskRecord extends Terms {
  /** @public */
  name: string;
  body: TaskDefinition["run"];
  dropped: TaskDefinition["onDrop"];
  stepLimit: number;
  /** As the application gave it: absent for a task that is worth its cost. */
  givenValue?: number;
  /** Indexed by Code. */
  counts: Ints;
  owner: Runtime;
  nextTask?: TaskRecord;
}

/**
 * A periodic source has a `period`, and a watch has `arm`.
 * @internal
 */
export interface SourceRecord {
  /** False once the source has ended. */
  subject: TaskRecord | false;
  argument: unknown;
  /** The next release; or when a pin's jobs would be done, given the whole processor. Or Limit.Never. */
  due: Ticks;
  nextSource?: SourceRecord;
  period?: Ticks;
  /** Listens to the pin. */
  arm?: () => void;
  /** Falsy while the pin is masked. */
  listener?: unknown;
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

/** @singleton */
export interface Sources {
  /** No source is due before this. */
  nextDue: Ticks;
  addPeriod: (task: TaskRecord, argument: unknown, period: Ticks) => SourceRecord;
  addWatch: (task: TaskRecord, argument: unknown, pin: unknown, edge: Edge) => SourceRecord;
  /** Returns false if the source had ended, or is another scheduler's. */
  close: (source: SourceRecord) => boolean;
  closeAll: () => void;
  /** Releases what is due, unmasks pins, and unlinks what has ended. */
  serve: () => void;
  /** Takes Limit.Wrap off every time. */
  windBack: () => void;
}

/**
 * The dispatcher, as the sources and the API see it.
 * @singleton
 */
export interface Runtime {
  sources: Sources;
  observe?: Observe;
  /** As of the last `tick`. */
  now: Ticks;
  /** No job may be released any more. */
  stopped?: boolean;
  /** Reads the clock. Outside the application's callbacks, that may wind every time back by Limit.Wrap. */
  tick: () => Ticks;
  /** Tells the policy of a new task. */
  declare: (task: TaskRecord) => void;
  /** Releases a job as of `at`. Returns nothing if it was dropped at once. */
  submit: (task: TaskRecord, argument: unknown, terms: Terms, at: Ticks) => Job | undefined;
  /** Cancels one job, or with no handle all of them. */
  revoke: (handle?: Job) => boolean;
  /** Whether the running or the most urgent job has no slack, and is worth more than this task's. */
  isRescuing: (task: TaskRecord) => boolean | undefined;
  /** Asks for a dispatch. */
  rouse: () => void;
}
