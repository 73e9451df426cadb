/** Builds a run from what a virtual board reports. */
import type { Job, Microseconds, Outcome, Slice } from "../model";
import { createRecorder } from "../recorder";
import type { BoardRun, Conduct, DeclaredTask, Facts, IncidentKind, Readings } from "../report/facts";
import { Notes } from "../slips/notes";
import { SLIPS, unknownName } from "../slips/wording";
import { formatNumber, quote } from "../workload/wording";
import { LIMITS, TENTH } from "./limits";
import type { Fields, Monitor, Plan, TaskStats } from "./plan";
import { Traffic, type TrafficReport } from "./traffic";

/** What `create` takes by default. */
const CAPACITY = 16;

export interface PinChange {
  at: Microseconds;
  pin: string;
  level: number;
}

export interface ApplicationRun extends BoardRun, TrafficReport {
  /** What the application printed, line by line. */
  output: string[];
  /** The changes that it made to its pins' levels. */
  pins: PinChange[];
  /** Its storage at the end. */
  files: Record<string, string>;
  /** By task name. Tasks that share a name are counted together. */
  stats: Record<string, TaskStats>;
  /** Its slips, and what limits the worth of the run. */
  notes: string[];
}

interface Live {
  job: Job;
  ran: Microseconds;
  metered: Microseconds;
  steps: number;
  /** Steps that it has taken since it used up its cost. */
  extraSteps: number;
  waitsSince?: Microseconds;
  sleep?: Microseconds;
}

interface Followed {
  maxStep: Microseconds;
  live: Map<number, Live>;
  step?: { live: Live; from: Microseconds };
}

function keep<Item>(log: Item[], item: Item): void {
  if (log.push(item) === 2 * LIMITS.log) log.splice(0, LIMITS.log);
}

const rateOf = (periods: Microseconds[]): number => periods.reduce((sum, period) => sum + 1 / period, 0);

export class Collector implements Monitor {
  /** Set once the run has outgrown a limit. The scheduler would swallow an error thrown from its trace. */
  problem?: string;
  readonly output: string[] = [];
  readonly traffic = new Traffic();
  private readonly recorder = createRecorder("");
  private readonly schedulers: Followed[] = [];
  /** Since the board last started. */
  private hasScheduler = false;
  private readonly facts: Omit<Facts, "conduct"> & Pick<Required<Facts>, "incidents">;
  /** Those of earlier boots that this one has not declared again. */
  private awaited: DeclaredTask[] = [];
  /** For each declaration: its task, and the present periods of its sources. */
  private readonly declarations: { task: DeclaredTask; periods: Map<number, Microseconds> }[] = [];
  private readonly conduct = new Map<string, Conduct>();
  private readonly criticalNames = new Set<string>();
  private readonly waits: Slice[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly pins: PinChange[] = [];
  private readonly files = new Map<string, string>();
  private readonly stats = new Map<string, TaskStats>();
  private jobs = 0;
  private steps = 0;

  constructor(
    private readonly plan: Plan,
    /** For a workload, `nextJob` gives the job behind each release. */
    private readonly hooks: { nextJob?: () => Job | undefined; print?: (line: string) => void } = {},
    private readonly notes = new Notes(""),
  ) {
    this.facts = { setting: { ...plan.board, capacity: CAPACITY }, tasks: [], longSteps: [], incidents: {} };
  }

  given: Monitor["given"] = (taker, fields, line) => {
    for (const key of Object.keys(fields).sort()) this.notes.add(unknownName(taker, key), line);
  };

  slipped: Monitor["slipped"] = (slip, line, subject, detail) =>
    this.notes.add(SLIPS[slip](subject, detail), line);

  created(options: Fields, line: number): void {
    const [{ board, policy }, { setting }] = [this.plan, this.facts];
    this.schedulers.push({ maxStep: Number(options.maxStep) * 1000, live: new Map() });
    if (this.hasScheduler) return this.notes.add(SLIPS.second(), line);
    this.hasScheduler = true;
    this.recorder.run.label = String(options.policy ?? "dstar");
    setting.maxStep = Number(options.maxStep);
    setting.capacity = Number(options.capacity ?? CAPACITY);
    for (const name of ["overhead", "releaseOverhead", "dropOverhead"] as const) {
      if (policy === "timers") setting[name] = 0;
      else if (name in options) setting[name] = Math.max(Number(options[name]), board[name] ?? 0);
    }
  }

  declared(definition: Fields, line: number): void {
    if (this.hooks.nextJob) return;
    const time = (key: string) =>
      key in definition ? Math.round(Number(definition[key]) * 1000) : undefined;
    const [name, critical] = [String(definition.name), Boolean(definition.critical)];
    const steps = definition.steps as number | undefined;
    const [cost, deadline, wait, atLeast] = ["cost", "deadline", "wait", "atLeast"].map(time);
    const again = this.awaited.findIndex((task) => task.name === name && task.line === line);
    const terms = { name, line, cost, deadline, wait, atLeast, steps, critical };
    const task = again < 0 ? { ...terms, periods: [] } : this.awaited.splice(again, 1)[0];
    if (again < 0) this.facts.tasks.push(task);
    this.declarations.push({ task, periods: new Map() });
    const conduct = this.conduct.get(name) ?? { declaredSteps: 1, mostSteps: 0 };
    this.conduct.set(name, { ...conduct, declaredSteps: Math.max(conduct.declaredSteps, steps ?? 1) });
    if (critical) this.criticalNames.add(name);
  }

  restarted(): void {
    this.hasScheduler = false;
    this.awaited = [...this.facts.tasks];
  }

  threw(name: string, error: string): void {
    this.conduct.get(name)!.error ??= error;
  }

  sleeps(scheduler: number, time: Microseconds): void {
    const live = this.schedulers[scheduler].step?.live;
    if (live) live.sleep = (live.sleep ?? 0) + time;
  }

  repeats(source: number, index: number, period: Microseconds): void {
    const { task, periods } = this.declarations[index];
    if (period === 0) return void periods.delete(source);
    const present = [...periods.set(source, period).values()];
    if (rateOf(present) > rateOf(task.periods)) task.periods = present;
  }

  released: Monitor["released"] = (scheduler, handle, ...terms) => {
    const job = this.admit(this.hooks.nextJob?.() ?? this.newJob(...terms));
    this.schedulers[scheduler].live.set(handle, { job, ran: 0, metered: 0, steps: 0, extraSteps: 0 });
  };

  unreleased: Monitor["unreleased"] = (outcome, ...terms) => {
    if (this.problem) return;
    const job = this.admit(this.newJob(...terms));
    this.recorder.observer.ended({ job, outcome, at: job.release, remaining: job.cost });
  };

  traced: Monitor["traced"] = (time, index, event, handle, first = 0, second = 0) => {
    const scheduler = this.schedulers[index];
    const live = scheduler.live.get(handle)!;
    if (event === "start") scheduler.step = { live, from: time };
    else if (event === "end") this.stepped(scheduler, time, first, second);
    else if (event === "wait") live.waitsSince = time;
    else if (event === "wake") this.wake(live, time);
    else this.end(scheduler, handle, event, time, first, second);
  };

  private newJob(task: string, release: Microseconds, cost: number, window: number, value: number): Job {
    const deadline = release + window * TENTH;
    const terms = { release, cost: Math.max(cost * TENTH, 1), deadline, value: value * TENTH };
    return { id: this.nextId(task), task, ...terms, ...(this.criticalNames.has(task) && { critical: true }) };
  }

  private nextId(task: string): string {
    const number = this.numbers.get(task) ?? 0;
    this.numbers.set(task, number + 1);
    return `${task}#${number}`;
  }

  private admit(job: Job): Job {
    this.recorder.observer.released(job);
    if (++this.jobs > LIMITS.jobs) this.outgrow(LIMITS.jobs, "jobs");
    return job;
  }

  private stepped({ step, maxStep }: Followed, to: Microseconds, metered: number, unbilled: number): void {
    const { live, from } = step!;
    const { job } = live;
    if (live.ran >= job.cost && ++live.extraSteps > LIMITS.extraSteps) {
      const cause = "its cost is long spent, and its run keeps returning true";
      this.problem = `job ${quote(job.id)} does not end: ${cause}`;
    }
    live.ran += to - from - unbilled;
    live.steps++;
    if (to > from) this.recorder.observer.ran(job, from, to);
    // One tick is within the error of the scheduler's readings.
    if (to - from - unbilled > maxStep + TENTH) this.facts.longSteps.push({ job, from, to });
    if (++this.steps > LIMITS.steps) this.outgrow(LIMITS.steps, "steps");

    if (this.hooks.nextJob || Object.hasOwn(this.plan.steps, job.task!)) return;
    const most = (this.conduct.get(job.task!)!.metered ??= { total: 0, job: 0, step: 0 });
    most.total += metered;
    most.job = Math.max(most.job, (live.metered += metered));
    most.step = Math.max(most.step, metered);
  }

  private wake(live: Live, to: Microseconds): void {
    if (live.waitsSince !== undefined) this.waits.push({ job: live.job, from: live.waitsSince, to });
    live.waitsSince = undefined;
  }

  private end({ live }: Followed, handle: number, told: Outcome, at: number, winner: number, stake: number) {
    const ended = live.get(handle)!;
    const { job, ran, steps } = ended;
    live.delete(handle);
    // A job that fits its window is refused only if the board noticed it too late.
    const outcome = told === "infeasible" && job.release + job.cost <= job.deadline ? "missed" : told;
    const isDone = outcome === "completed" || outcome === "late";
    const remaining = isDone ? 0 : Math.max(job.cost - ran, 0);
    const weighed = outcome === "discarded" || outcome === "rejected" || outcome === "overthrown";
    const contest = weighed ? { by: live.get(winner)?.job, stake: stake * TENTH } : {};
    const waiting = ended.waitsSince !== undefined && !isDone && { waiting: true as const };
    this.wake(ended, at);
    this.recorder.observer.ended({ job, outcome, at, remaining, ...contest, ...waiting });

    if (this.hooks.nextJob) return;
    const conduct = this.conduct.get(job.task!)!;
    conduct.mostSteps = Math.max(conduct.mostSteps, steps);
    if (ended.sleep) conduct.mostSleep = Math.max(conduct.mostSleep ?? 0, ended.sleep);
    if (isDone && ran >= (conduct.longest?.ran ?? 0)) conduct.longest = { cost: job.cost, ran, steps };
  }

  private outgrow(limit: number, what: string): void {
    this.problem = `the run has passed the limit of ${formatNumber(limit)} ${what}: give a shorter --until`;
  }

  printed(line: string): void {
    keep(this.output, line);
    this.hooks.print?.(line);
  }

  wrote = (at: Microseconds, pin: string, level: number): void => keep(this.pins, { at, pin, level });

  /** As often as it happens. `detail` is a clause for the user, or empty. */
  incident(kind: IncidentKind, at: Microseconds, detail: string, count = 1): void {
    (this.facts.incidents[kind] ??= { count: 0, at, detail }).count += count;
  }

  // These three come at the end.
  measured = (readings: Readings): void => void Object.assign(this.facts, readings);
  counted: Monitor["counted"] = (name, stats) => void this.stats.set(name, stats);
  stored = (name: string, content: string): void => void this.files.set(name, content);

  /** Call this once every job has ended. */
  finish(): ApplicationRun {
    const { run } = this.recorder;
    // A period or an edge is noticed some time after it came, and a lost one only at the end.
    const endings = run.endings.toSorted((a, b) => a.job.release - b.job.release);
    this.numbers.clear();
    if (!this.hooks.nextJob) for (const { job } of endings) job.id = this.nextId(job.task!);
    return {
      ...run,
      endings,
      waits: this.waits.sort((a, b) => a.from - b.from),
      facts: { ...this.facts, conduct: Object.fromEntries(this.conduct) },
      output: this.output.slice(-LIMITS.log),
      pins: this.pins.slice(-LIMITS.log),
      files: Object.fromEntries(this.files),
      stats: Object.fromEntries(this.stats),
      notes: this.notes.lines,
      ...this.traffic.finish(),
    };
  }
}
