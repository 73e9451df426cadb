/** What a board keeps of a task, and of the things that release its jobs. */
import type { TaskDefinition } from "./api";
import type { Code } from "./codes";
import type { Ints } from "./integers";
import type { JobRecord, Link } from "./job";
import type { Ticks } from "./limits";
import type { Switch } from "./port";

/**
 * Hears all that happens to a task's jobs. It is how tracing, waiting, learning and the critical band join in.
 *
 * | Event      | `detail`           | A truthy result                            |
 * | ---------- | ------------------ | ------------------------------------------ |
 * | Released   | A periodic source  | Is ignored. No policy has seen the job yet |
 * | Start      |                    | Is ignored                                 |
 * | End        | What `run` gave    | Says that the job has been dealt with      |
 * | An outcome | The value at stake | Keeps the job alive, wherever it is        |
 *
 * At End there is no job if it was cancelled or evicted during the step.
 */
export type Observe = (event: Code, job: JobRecord | undefined, time: Ticks, detail?: unknown) => unknown;

/**
 * What one job asks for.
 * @internal
 */
export interface Terms {
  /** How late a job may start, and still run alone. Below 0 for one that never does. */
  leeway: Ticks;
  /** The relative deadline. */
  window: Ticks;
  /** The cost plus the overhead of its steps: what the policy plans with. */
  reserve: Ticks;
  cost: Ticks;
  worth: number;
}

/** @internal */
export interface TaskRecord extends Terms {
  body: TaskDefinition["run"];
  observe?: Observe;
  /** How many of a job's steps need no closer look. At 0, its release and its end need one too. */
  easySteps: number;
  /** A step up to this long breaks no record and no limit. */
  easyStep: Ticks;
  longestStep: Ticks;
  longestJob: Ticks;
  /** Jobs completed, and their value. Every other count is in `counts`. */
  done: number;
  earned: number;
  /** In overload: the task's periods are turned away until this time. */
  restsUntil: Ticks;
  /** In JavaScript: stands for the scheduler. */
  owner?: unknown;
  /** The same in both languages, for as long as a release may take the short cut. */
  plainOwner: unknown;
  /** Indexed by Code. */
  counts: Ints;
  dropped?: TaskDefinition["onDrop"];
  givenSteps?: number;
  givenWorth?: number;
  isCritical?: boolean;
  /** Present if it declared no deadline. It is told of each source whose period is to be the deadline. */
  followPeriod?: (source: SourceRecord) => void;
  /** How long a job is expected to sleep and wait in all. Absent until one does. */
  expectedWait?: Ticks;
  /** The step in progress has called `sleep` or `wait`. */
  isWaitAsked?: boolean;
  /**
   * It declared no cost.
   * @public
   */
  learned?: boolean;
  /** @public */
  name: string;
}

/**
 * Something that falls due: a call of `release`, a period, a delay, a masked pin or a waiting job.
 * @internal
 */
export interface SourceRecord extends Link<SourceRecord> {
  /** Limit.Never for a pin that is not masked. */
  due: Ticks;
  /** 0 for a source that is not periodic. */
  period: Ticks;
  task: TaskRecord;
  argument?: unknown;
  /** Called in place of a release when the source is due, once it has left the queue. */
  fire?: () => void;
  listen?: Switch;
}

/**
 * Every source that has not ended, in order of `due`. Behind them stands a stop, which has nothing but a later `due`.
 * @internal
 */
export interface Queue extends Link<SourceRecord> {
  next: SourceRecord;
  /** The source that was put in last. Equal periods follow one another, so a search starts here if it can. */
  newest?: SourceRecord;
  /** Counts up when a periodic source begins or ends, or a task's terms change. */
  changes: number;
  hasNewCritical?: boolean;
}

/**
 * From now on, none of the task's jobs runs alone.
 * @inline
 */
export function forgoShortCuts(task: TaskRecord): void {
  task.leeway = -1;
  task.plainOwner = undefined;
}
