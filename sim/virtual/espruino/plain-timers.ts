/**
 * The scheduler's API with no scheduler behind it: each task on its own interval, steps chained by timeouts,
 * and nothing dropped. It takes no time of its own. dstar_plain.lua is its twin.
 */
import type { Options, TraceEvent } from "../../../firmware/api";
import type { Microseconds } from "../../model";
import { TENTH } from "../collector";
import type { VirtualEspruino } from "./board";
import { UNKNOWN_STEP } from "./durations";

export interface Definition {
  name?: string;
  cost?: number;
  deadline?: number;
  value?: number;
  steps?: number;
  critical?: boolean;
  run: (step: number, arg: unknown, slot: number, ...answer: unknown[]) => unknown;
  onDrop?: (reason: string, arg: unknown) => void;
}

export interface PlainSource {
  task: PlainTask;
  timer?: number;
  /** For an interval: starts it again with this period. */
  restart?: (period: number) => void;
  /** For a watch: to be called at each edge that counts. */
  onEdge?: (time: Microseconds) => void;
}

interface PlainTask {
  name: string;
  definition: Definition;
  counts: Record<string, number>;
}

interface PlainJob {
  handle: number;
  task: PlainTask;
  arg: unknown;
  slot: number;
  step: number;
  deadline: Microseconds;
  value: number;
  /** Its step has called `sleep` or `wait`. `answer` is set once that is over. */
  waits?: { answer?: unknown[] };
}

/** What Espruino's input queue holds: 170 edges, up and down. */
const QUEUED_EDGES = 85;
/** A job that is past its deadline is given up after this many steps, or the run might never end. */
const MOST_STEPS = 1000;

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

const noCounts = (): Record<string, number> =>
  Object.fromEntries(
    `discarded rejected overthrown missed full infeasible overrun error cancelled skipped storms longSteps completed released dropped value`
      .split(" ")
      .map((name) => [name, 0]),
  );

export class PlainTimers {
  readonly tasks: PlainTask[] = [];
  private readonly counts = noCounts();
  private readonly jobs = new Map<number, PlainJob>();
  private readonly sources = new Set<PlainSource>();
  private readonly freeSlots: number[] = [];
  private readonly origin: Microseconds;
  private readonly global: Record<string, (...args: unknown[]) => number>;
  private running?: PlainJob;
  private closed = false;
  private stopped = false;

  constructor(
    private readonly board: VirtualEspruino,
    private readonly options: Options,
  ) {
    this.origin = board.micros();
    this.global = board.global as typeof this.global;
  }

  task = (definition: Definition): PlainTask => {
    const task = { name: definition.name || "task", definition, counts: noCounts() };
    this.tasks.push(task);
    return task;
  };

  release = (task: PlainTask, arg: unknown, cost?: number, deadline?: number, value?: number) => {
    if (this.stopped) return undefined;
    const job = this.admit(task, arg, this.board.micros(), deadline ?? task.definition.deadline, cost, value);
    this.chain(job);
    return job.handle;
  };

  every = (task: PlainTask, period: number, arg: unknown, options?: { first?: number }) => {
    const { board, global } = this;
    const source = this.open({ task });
    if (!source) return undefined;
    const owed: Microseconds[] = [];
    let due = board.micros();
    let isDelayed = Boolean(options?.first);
    const fire = () => {
      const { cost = 0, deadline = period } = task.definition;
      const now = board.micros();
      for (; due <= now; due += Math.round(period * 1000)) owed.push(due);
      // An interval that is behind does not know which period it serves, so it is given the best one.
      const hopeless = owed.findLastIndex((time) => time + (deadline - cost) * 1000 < now);
      const [time = now] = owed.splice(Math.min(hopeless + 1, owed.length - 1), 1);
      this.step(this.admit(task, arg, time, deadline));
    };
    const start = (delay: number) => {
      due = board.micros() + Math.round(delay * 1000);
      source.timer = global.setTimeout(() => {
        source.timer = global.setInterval(fire, period);
        isDelayed = false;
        // The interval counts from now, so the periods do too.
        due = board.micros();
        fire();
      }, delay);
    };
    source.restart = (next) => {
      if (isDelayed) return void (period = next);
      global.clearTimeout(source.timer);
      const left = (due - board.micros()) / 1000 - period + next;
      period = next;
      start(Math.max(left, 0));
    };
    if (isDelayed) start(options!.first!);
    else {
      source.timer = global.setInterval(fire, period);
      this.chain(this.admit(task, arg, due, task.definition.deadline ?? period));
      due += Math.round(period * 1000);
    }
    return source;
  };

  after = (task: PlainTask, delay: number, arg: unknown) => {
    const source = this.open({ task });
    if (!source) return undefined;
    const due = this.board.micros() + Math.round(delay * 1000);
    source.timer = this.global.setTimeout(() => {
      this.sources.delete(source);
      this.step(this.admit(task, arg, due, task.definition.deadline));
    }, delay);
    return source;
  };

  watch = (task: PlainTask, _pin: unknown, _edge: unknown, arg: unknown) => {
    let queued = 0;
    const source: PlainSource = {
      task,
      onEdge: (time) => {
        if (queued === QUEUED_EDGES) return;
        queued++;
        this.board.after(0, () => {
          queued--;
          if (!this.sources.has(source)) return;
          this.board.call(() => this.step(this.admit(task, arg, time, task.definition.deadline)));
        });
      },
    };
    return this.open(source);
  };

  setPeriod = (source: PlainSource, period: number): boolean =>
    this.sources.has(source) && source.restart !== undefined && (source.restart(period), true);

  wait = () => {
    const job = this.running ?? this.board.fail("dstar: wait must be called in a step");
    const waits: PlainJob["waits"] = (job.waits = {});
    return (...answer: unknown[]) => {
      if (waits.answer || job.waits !== waits) return;
      waits.answer = answer.slice(0, 3);
      if (job !== this.running && this.wake(job)) this.chain(job);
    };
  };

  sleep = (ms: number): true => (this.global.setTimeout(this.wait(), ms), true);

  cancel = (handle: number | PlainSource): boolean => {
    if (typeof handle === "number") return this.end(this.jobs.get(handle), "cancelled");
    if (!this.sources.delete(handle)) return false;
    if (handle.timer) this.global.clearTimeout(handle.timer);
    return true;
  };

  stop = (): void => {
    this.stopped = true;
    for (const handle of [...this.sources, ...this.jobs.keys()]) this.cancel(handle);
  };

  stats = (task?: PlainTask) => ({ ...(task?.counts ?? this.counts) });

  trace = (): number => 0;

  /** The run is over, so a job that is not done by its deadline no longer matters. */
  close(): void {
    this.closed = true;
    for (const job of this.jobs.values()) this.limit(job);
  }

  private limit(job: PlainJob): void {
    this.global.setTimeout(() => this.end(job, "missed"), (job.deadline - this.board.micros()) / 1000);
  }

  private open(source: PlainSource): PlainSource | undefined {
    return this.stopped ? undefined : (this.sources.add(source), source);
  }

  private count({ counts }: PlainTask, key: string, by = 1): void {
    counts[key] += by;
    this.counts[key] += by;
  }

  private tell(
    event: string,
    { handle, task }: PlainJob,
    time = this.board.micros(),
    ...terms: number[]
  ): void {
    const listener = this.options.trace as Exclude<Options["trace"], number | undefined>;
    listener(event as TraceEvent, (time - this.origin) / TENTH, handle, task.name, ...terms);
  }

  private admit(
    task: PlainTask,
    arg: unknown,
    time: Microseconds,
    window = 0,
    given?: number,
    worth?: number,
  ): PlainJob {
    const cost = given ?? task.definition.cost ?? UNKNOWN_STEP;
    const value = worth ?? task.definition.value ?? cost;
    const slot = this.freeSlots.pop() ?? this.jobs.size + 1;
    this.count(task, "released");
    const job = {
      handle: this.counts.released,
      task,
      arg,
      slot,
      step: 0,
      deadline: time + window * 1000,
      value,
    };
    this.jobs.set(job.handle, job);
    this.tell("released", job, time, ...[cost, window, value].map((amount) => Math.round(amount * 10)));
    if (this.closed) this.limit(job);
    return job;
  }

  private chain(job: PlainJob): void {
    this.global.setTimeout(() => this.step(job), 0);
  }

  /** Returns false if the job has ended. */
  private wake(job: PlainJob): boolean {
    return this.jobs.has(job.handle) && (this.tell("wake", job), true);
  }

  private step(job: PlainJob): void {
    if (!this.jobs.has(job.handle)) return;
    const { run, cost, steps } = job.task.definition;
    const answer = job.waits?.answer ?? [];
    job.waits = undefined;
    this.running = job;
    this.tell("start", job);
    let result: unknown;
    let failure: [unknown] | undefined;
    try {
      result = run(job.step++, job.arg, job.slot, ...answer);
    } catch (error) {
      failure = [error];
    }
    this.running = undefined;
    this.tell("end", job);
    const waits = job.waits as PlainJob["waits"];
    if (failure) this.fail(job, failure[0]);
    else if (!this.jobs.has(job.handle)) return;
    else if (isPromise(result)) {
      this.tell("wait", job);
      result.then(
        (more) => this.wake(job) && (more === true && steps ? this.chain(job) : this.end(job, "completed")),
        (error) => this.fail(job, error),
      );
    } else if (!result || (!waits && cost == null && steps == null)) this.end(job, "completed");
    else if (waits && !waits.answer) this.tell("wait", job);
    else if (job.step > MOST_STEPS && this.board.micros() > job.deadline) this.end(job, "overrun");
    else this.chain(job);
  }

  private fail(job: PlainJob, error: unknown): void {
    const { name } = job.task;
    if (this.options.onError) this.options.onError(error, name);
    else this.global.print("dstar: error in", name, error);
    this.end(job, "error");
  }

  private end(job: PlainJob | undefined, outcome: string): boolean {
    if (!job || !this.jobs.delete(job.handle)) return false;
    this.freeSlots.push(job.slot);
    this.count(job.task, outcome);
    if (outcome === "completed") this.count(job.task, "value", job.value);
    else this.count(job.task, "dropped");
    this.tell(outcome, job);
    if (outcome === "error" || outcome === "cancelled") job.task.definition.onDrop?.(outcome, job.arg);
    return true;
  }
}
