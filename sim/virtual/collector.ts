/** Builds a run from what a virtual board reports. */
import type { Stats } from "../../firmware/api";
import { Limit } from "../../firmware/port";
import type { Job, Microseconds, Outcome, Run } from "../model";
import { createRecorder } from "../recorder";
import { formatNumber, quote } from "../workload/wording";
import type { Monitor } from "./plan";

/** One of the scheduler's ticks in microseconds, and one of its tenths of a value in points. */
export const TENTH = 100;

/** A run is kept in memory. Of printed lines and pin changes, only the latest are. */
export const LIMITS = { jobs: 2_000_000, steps: 10_000_000, extraSteps: 100_000, log: 100_000 };

export interface PinChange {
  at: Microseconds;
  pin: string;
  level: number;
}

export interface ApplicationRun extends Run {
  /** What the application printed, line by line. */
  output: string[];
  /** The changes that it made to its pins' levels. */
  pins: PinChange[];
  /** Its storage at the end. */
  files: Record<string, string>;
  /** By task name: what `stats(task)` returned at the end. */
  stats: Record<string, Stats>;
}

interface Live {
  job: Job;
  ran: Microseconds;
  /** Steps that it has taken since it used up its cost. */
  extraSteps: number;
}

interface Followed {
  /** When the scheduler's clock read 0. */
  origin: Microseconds;
  periodic: Set<string>;
  /** The next release is the first of an `every`, which is never late. */
  starting?: boolean;
  live: Map<number, Live>;
  step?: { live: Live; from: Microseconds };
}

function keep<Item>(log: Item[], item: Item): void {
  if (log.push(item) === 2 * LIMITS.log) log.splice(0, LIMITS.log);
}

export class Collector implements Monitor {
  /** Set once the run has outgrown a limit. The scheduler would swallow an error thrown from its trace. */
  problem?: string;
  private readonly recorder = createRecorder("");
  private readonly schedulers: Followed[] = [];
  private readonly numbers = new Map<string, number>();
  readonly output: string[] = [];
  private readonly pins: PinChange[] = [];
  private readonly files = new Map<string, string>();
  private readonly stats = new Map<string, Stats>();
  private released = 0;
  private steps = 0;

  constructor(
    private readonly hooks: {
      /** For a workload: the job behind each release. */
      nextJob?: () => Job | undefined;
      print?: (line: string) => void;
    } = {},
  ) {}

  created(time: Microseconds, policy: string): void {
    this.recorder.run.label ||= policy;
    this.schedulers.push({ origin: time, periodic: new Set(), live: new Map() });
  }

  periodic(scheduler: number, name: string): void {
    this.schedulers[scheduler].periodic.add(name);
    this.schedulers[scheduler].starting = true;
  }

  traced: Monitor["traced"] = (time, index, event, clock, handle, name, first = 0, second = 0, third = 0) => {
    const scheduler = this.schedulers[index];
    const { observer } = this.recorder;
    // How long ago the scheduler's clock read `clock`.
    const wrap = Limit.Wrap * TENTH;
    const age = ((time - scheduler.origin - clock * TENTH + 1.5 * wrap) % wrap) - wrap / 2;
    const wasDue =
      event === "released" && age > -TENTH && scheduler.periodic.has(name) && !scheduler.starting;
    scheduler.starting = false;
    // That clock may lose time while the scheduler is idle, or when the date is set.
    if (!wasDue && Math.abs(age) > TENTH) scheduler.origin += age;

    if (event === "released") {
      const release = wasDue && age > 0 ? time - age : time;
      const job = this.hooks.nextJob?.() ?? this.newJob(name, release, first, second, third);
      scheduler.live.set(handle, { job, ran: 0, extraSteps: 0 });
      observer.released(job);
      if (++this.released > LIMITS.jobs) this.outgrow(LIMITS.jobs, "jobs");
    } else if (event === "start") {
      scheduler.step = { live: scheduler.live.get(handle)!, from: time };
    } else if (event === "end") {
      const { live, from } = scheduler.step!;
      if (live.ran >= live.job.cost && ++live.extraSteps > LIMITS.extraSteps) {
        const cause = "its cost is long spent, and its run keeps returning true";
        this.problem = `job ${quote(live.job.id)} does not end: ${cause}`;
      }
      live.ran += time - from;
      if (time > from) observer.ran(live.job, from, time);
      if (++this.steps > LIMITS.steps) this.outgrow(LIMITS.steps, "steps");
    } else {
      this.end(scheduler, handle, event, time, first, second);
    }
  };

  private newJob(task: string, release: Microseconds, cost: number, window: number, value: number): Job {
    const number = this.numbers.get(task) ?? 0;
    this.numbers.set(task, number + 1);
    const deadline = release + window * TENTH;
    return { id: `${task}#${number}`, task, release, cost: cost * TENTH, deadline, value: value * TENTH };
  }

  private end({ live }: Followed, handle: number, told: Outcome, at: number, winner: number, stake: number) {
    const { job, ran } = live.get(handle)!;
    live.delete(handle);
    // A workload's job that fits its window is refused only if the board noticed it too late.
    const outcome = told === "infeasible" && job.release + job.cost <= job.deadline ? "missed" : told;
    const remaining = outcome === "completed" ? 0 : Math.max(job.cost - ran, 0);
    const weighed = outcome === "discarded" || outcome === "rejected" || outcome === "overthrown";
    const contest = weighed ? { by: live.get(winner)?.job, stake: stake * TENTH } : {};
    this.recorder.observer.ended({ job, outcome, at, remaining, ...contest });
  }

  private outgrow(limit: number, what: string): void {
    this.problem = `the run has passed the limit of ${formatNumber(limit)} ${what}: give a shorter --until`;
  }

  printed(line: string): void {
    keep(this.output, line);
    this.hooks.print?.(line);
  }

  wrote(at: Microseconds, pin: string, level: number): void {
    keep(this.pins, { at, pin, level });
  }

  /** Tasks that share a name are counted together. */
  counted(name: string, stats: Stats): void {
    const total = { ...stats };
    for (const [key, other] of Object.entries(this.stats.get(name) ?? {}) as [keyof Stats, number][]) {
      total[key] = /^(longest|most)/.test(key) ? Math.max(total[key], other) : total[key] + other;
    }
    this.stats.set(name, total);
  }

  stored(name: string, content: string): void {
    this.files.set(name, content);
  }

  /** Call this once every job has ended. */
  finish(): ApplicationRun {
    const { run } = this.recorder;
    return {
      ...run,
      // A periodic job is noticed some time after it is due.
      endings: run.endings.toSorted((a, b) => a.job.release - b.job.release),
      output: this.output.slice(-LIMITS.log),
      pins: this.pins.slice(-LIMITS.log),
      files: Object.fromEntries(this.files),
      stats: Object.fromEntries(this.stats),
    };
  }
}
