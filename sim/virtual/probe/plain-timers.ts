/**
 * The scheduler's API with no scheduler behind it: each task on its own interval, steps chained through the event
 * loop, and nothing dropped. It takes no time of its own.
 */
import type * as api from "../../../firmware/api";
import type { Milliseconds } from "../../../firmware/api";
import type { Microseconds } from "../../model";
import { TENTH, tenths } from "../limits";
import type { Plan } from "../plan";
import type { Host, OnEvent, OnRelease, OpenTap } from "./host";

export type Counts = Record<string, number>;

/** A source, or a call of `release`. */
interface Origin {
  task: PlainTask;
  arg: unknown;
}

/** @noSelf */
export interface PlainSource extends Origin {
  clear?(): void;
  /** When its timer next fires. */
  due: Microseconds;
  /** For an interval. */
  setPeriod?(period: Milliseconds): void;
  /** For a watch: to be called at each edge that counts. */
  onEdge?(time: Microseconds, isHigh: boolean): void;
}

interface PlainTask {
  name: string;
  definition: api.TaskDefinition;
  counts: Counts;
}

type Answer = Partial<Record<"first" | "second" | "third", unknown>>;

interface PlainJob extends Origin {
  handle: number;
  source: Origin;
  slot: number;
  step: number;
  deadline: Microseconds;
  value: number;
  /** Its step has called `sleep` or `wait`. `answer` is set once that is over. */
  waits?: { answer?: Answer };
}

/** @noSelf */
interface PlainTimers {
  scheduler: api.Scheduler;
  openTap: OpenTap;
  /** The run is over, so a job that is not done by its deadline no longer matters. */
  close(): void;
}

/** What a job is reckoned at, where nothing has declared or learned its cost. */
export const UNKNOWN_COST: Milliseconds = 1;
/** What Espruino's input queue holds: 170 edges, up and down. */
const QUEUED_EDGES = 85;
/** A job that is past its deadline is given up after this many steps, or the run might never end. */
const MOST_STEPS = 1000;

const COUNTED =
  "discarded rejected overthrown missed full infeasible overrun error cancelled skipped storms " +
  "longSteps longestStep longestJob completed released dropped value";

export const noCounts = (): Counts => Object.fromEntries(COUNTED.split(" ").map((name) => [name, 0]));

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";

export function createPlainTimers(host: Host, plan: Plan, options: api.Options): PlainTimers {
  const { clock } = host;
  const isEspruino = plan.board.platform === "espruino";
  const origin = clock.micros();
  const total = noCounts();
  const tasks: PlainTask[] = [];
  const jobs = new Map<number, PlainJob>();
  const sources = new Set<PlainSource>();
  const freeSlots: number[] = [];
  let onRelease: OnRelease;
  let onEvent: OnEvent;
  let running: PlainJob | undefined;
  let isClosed = false;
  let isStopped = false;

  const chain = (job: PlainJob): void => host.post(() => step(job));

  function count({ counts }: PlainTask, key: string, by = 1): void {
    counts[key] += by;
    total[key] += by;
  }

  function limit(job: PlainJob): void {
    host.setTimer(() => end(job, "missed"), (job.deadline - clock.micros()) / 1000 + host.tick, false);
  }

  function admit(source: Origin, time: Microseconds, window?: number, given?: number, worth?: number) {
    const { task, arg } = source;
    const { definition } = task;
    const cost = given ?? definition.cost ?? UNKNOWN_COST;
    const value = worth ?? definition.value ?? cost;
    window ??= definition.deadline ?? 0;
    count(task, "released");
    const slot = freeSlots.pop() ?? jobs.size + 1;
    const [handle, deadline] = [total.released, time + window * 1000];
    const job: PlainJob = { handle, source, task, arg, slot, step: 0, deadline, value };
    jobs.set(handle, job);
    const age = (clock.micros() - time) / TENTH;
    onRelease(handle, task, source, age, tenths(cost), tenths(window), tenths(value));
    if (isClosed) limit(job);
    return job;
  }

  function step(job: PlainJob, given: Answer = {}): void {
    if (!jobs.has(job.handle)) return;
    const { run, cost, steps, deadline } = job.task.definition;
    const { first, second, third } = job.waits?.answer ?? given;
    let result: unknown;
    [running, job.waits] = [job, undefined];
    onEvent("start", job.handle);
    try {
      result = run(job.step++, job.arg, job.slot, first, second, third);
    } catch (error) {
      running = undefined;
      return fail(job, error);
    }
    running = undefined;
    if (!jobs.has(job.handle)) return;
    const waits = job.waits as PlainJob["waits"];
    // As dstar_learn has it: a task that declares none of these may have any function for its `run`.
    const isHeeded = (value: unknown): boolean =>
      (cost ?? steps ?? waits) != null || host.isStepwise(run) || (value === true && deadline != null);
    if (isPromise(result)) {
      onEvent("wait", job.handle);
      result.then(
        (more) => (more === true && isHeeded(more) ? wake(job) : end(job, "completed")),
        (error) => fail(job, error),
      );
    } else if (!result || !(job.step > 1 || isHeeded(result))) end(job, "completed");
    else if (waits && !waits.answer) onEvent("wait", job.handle);
    else if (job.step > MOST_STEPS && clock.micros() > job.deadline) end(job, "overrun");
    else chain(job);
  }

  function wake(job: PlainJob): void {
    if (!jobs.has(job.handle)) return;
    onEvent("wake", job.handle);
    chain(job);
  }

  function fail(job: PlainJob, error: unknown): void {
    (options.onError ?? host.log)(error, job.task.name);
    end(job, "error");
  }

  function end(job: PlainJob | undefined, outcome: api.Outcome): boolean {
    if (!job || !jobs.delete(job.handle)) return false;
    freeSlots.push(job.slot);
    count(job.task, outcome);
    if (outcome === "completed") count(job.task, "value", job.value);
    else count(job.task, "dropped");
    onEvent(outcome, job.handle);
    if (outcome === "error" || outcome === "cancelled")
      job.task.definition.onDrop?.(outcome as api.DropReason, job.arg);
    return true;
  }

  function every(task: PlainTask, period: Milliseconds, arg: unknown, timing?: api.EveryOptions) {
    if (isStopped) return undefined;
    const source: PlainSource = { task, arg, due: clock.micros() };
    sources.add(source);
    const owed: Microseconds[] = [];
    let left = timing?.times ?? Infinity;
    let isDelayed = (timing?.first ?? 0) > 0;

    /** Espruino's interval makes up for lost periods. It does not know which it serves, so it is given the best. */
    function bestOwed(now: Microseconds): Microseconds {
      const { cost = 0, deadline = period } = task.definition;
      for (; source.due <= now; source.due += Math.round(period * 1000)) owed.push(source.due);
      let index = owed.length - 1;
      while (index > 0 && owed[index - 1] + (deadline - cost) * 1000 >= now) index--;
      return owed.splice(index, 1)[0] ?? now;
    }

    /** NodeMCU's skips them, and counts the next ones from now. */
    function latest(now: Microseconds): Microseconds {
      const time = now < source.due || now >= source.due + period * 1000 ? now : source.due;
      source.due = time + period * 1000;
      return time;
    }

    function release(): PlainJob {
      if (--left === 0) cancel(source);
      const time = isEspruino ? bestOwed(clock.micros()) : latest(clock.micros());
      return admit(source, time, task.definition.deadline ?? period);
    }

    function begin(): PlainJob {
      source.clear = host.setTimer(() => step(release()), period, true);
      [source.due, isDelayed] = [clock.micros(), false];
      return release();
    }

    function beginIn(delay: Milliseconds): void {
      source.due = clock.micros() + Math.round(delay * 1000);
      source.clear = host.setTimer(() => step(begin()), delay, false);
    }

    source.setPeriod = (next) => {
      const delay = (source.due - clock.micros()) / 1000 - period + next;
      period = next;
      if (isDelayed) return;
      source.clear!();
      beginIn(Math.max(delay, 0));
    };
    if (isDelayed) beginIn(timing!.first!);
    else chain(begin());
    return source;
  }

  function watch(task: PlainTask, _pin: unknown, _edge: unknown, arg: unknown, how?: api.WatchOptions) {
    if (isStopped) return undefined;
    const source: PlainSource = { task, arg, due: Infinity };
    sources.add(source);
    // On NodeMCU, edges merge until the callback has run.
    let room = isEspruino && !how?.merge ? QUEUED_EDGES : 1;
    let latest: { level: number; edges: number };
    source.onEdge = (time, isHigh) => {
      const own = (latest = room === 0 ? latest : { level: 0, edges: 0 });
      [own.level, own.edges] = [isHigh ? 1 : 0, own.edges + 1];
      if (room === 0) return;
      room--;
      clock.at(time / 1000, () => {
        room++;
        const edge = how && { first: own.level, second: own.edges, third: (clock.micros() - time) / 1000 };
        if (sources.has(source)) host.call(() => step(admit(source, time), edge));
      });
    };
    return source;
  }

  function wait(): ReturnType<api.Scheduler["wait"]> {
    const job = running ?? host.fail("dstar: wait must be called in a step");
    const waits: PlainJob["waits"] = (job.waits = {});
    return (first, second, third) => {
      if (waits.answer || job.waits !== waits) return;
      waits.answer = { first, second, third };
      if (job !== running) wake(job);
    };
  }

  function cancel(handle: number | PlainSource, withJobs?: boolean): boolean {
    if (typeof handle === "number") return end(jobs.get(handle), "cancelled");
    const wasOpen = sources.delete(handle);
    if (wasOpen) handle.clear?.();
    if (withJobs) for (const job of [...jobs.values()]) if (job.source === handle) end(job, "cancelled");
    return wasOpen;
  }

  const stats = (task?: PlainTask) => ({ ...(task?.counts ?? total) }) as unknown as api.Stats;

  const scheduler = {
    tasks,
    every,
    watch,
    wait,
    cancel,
    stats,
    trace: () => 0,
    task: (definition: api.TaskDefinition): PlainTask => {
      tasks.push({ name: definition.name || "task", definition, counts: noCounts() });
      return tasks[tasks.length - 1];
    },
    release: (task: PlainTask, arg: unknown, cost?: number, deadline?: number, value?: number) => {
      if (isStopped) return undefined;
      const job = admit({ task, arg }, clock.micros(), deadline, cost, value);
      chain(job);
      return job.handle;
    },
    after: (task: PlainTask, first: Milliseconds, arg: unknown) =>
      every(task, task.definition.deadline!, arg, { first, times: 1 }),
    setPeriod: (source: PlainSource, period: Milliseconds): boolean => {
      if (!sources.has(source) || !source.setPeriod) return false;
      source.setPeriod(period);
      return true;
    },
    sleep: (time: Milliseconds): true => {
      const answer = wait();
      host.setTimer(() => answer(), time + host.tick / 2, false);
      host.endStep();
      return true;
    },
    idleFor: (): Milliseconds | undefined => {
      const due = [...sources].reduce((soonest, source) => Math.min(soonest, source.due), Infinity);
      return jobs.size > 0 ? 0 : due < Infinity ? Math.max(due - clock.micros(), 0) / 1000 : undefined;
    },
    stop: (): void => {
      isStopped = true;
      for (const handle of [...sources, ...jobs.keys()]) cancel(handle);
    },
  };

  return {
    scheduler: scheduler as unknown as api.Scheduler,
    openTap: (_task, released, told) => {
      [onRelease, onEvent] = [released, told];
      const lastReading = () => (clock.micros() - origin) / TENTH;
      return { lastReading, stats: stats as never, cancel: cancel as never };
    },
    close: () => {
      isClosed = true;
      for (const job of jobs.values()) limit(job);
    },
  };
}
