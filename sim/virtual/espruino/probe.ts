/**
 * Stands between an application and its scheduler, to see what it asks for and what becomes of that, and to
 * make its steps take time. dstar_probe.lua is its twin.
 */
import type { Options, Scheduler, Stats, Task } from "../../../firmware/api";
import type { Create, Tracer } from "../../../firmware/kernel/records";
import type { Microseconds } from "../../model";
import { TENTH } from "../collector";
import type { Fields, Monitor, Plan, Taker, TaskStats } from "../plan";
import { show, type VirtualEspruino } from "./board";
import { durationsOf, UNKNOWN_STEP } from "./durations";
import { type Calls, type Declared, Follower } from "./follower";
import { type Account, Ledger } from "./ledger";
import { chargeOverhead } from "./overhead";
import { type Definition, isPromise, PlainTimers, type PlainSource } from "./plain-timers";

const tenths = (amount: number): number => Math.round(amount * 10);
const microseconds = (ms: number): Microseconds => Math.round(ms * 10) * TENTH;

function fieldsOf(record: unknown): Fields {
  const fields: Fields = Object.create(null);
  for (const key in typeof record === "object" ? record : {}) {
    const value = (record as Record<string, unknown>)[key];
    if (value == null) continue;
    fields[key] = typeof value === "string" || Number.isFinite(value) ? (value as string) : Boolean(value);
  }
  return fields;
}

export class Probe {
  /** As the application sees them. */
  readonly schedulers: Scheduler[] = [];
  private readonly followed: Follower[] = [];
  private readonly tasks = new Map<Task, Declared>();
  private readonly sources = new WeakMap<object, Account<Declared>>();
  private readonly numbers = new WeakMap<Account<Declared>, number>();
  private sourceCount = 0;
  private readonly ledger: Ledger<Declared>;
  private closed = false;
  /** While a step takes its time, an interrupt may call the scheduler as that step could. Otherwise it defers. */
  private isInStep = false;
  private readonly deferred: (() => void)[] = [];
  /** The application's own trace option, while `create` runs. */
  private ownTrace: Options["trace"];
  private options?: Options;

  /** `file` is the application's. With none, steps take only the time that they spend themselves. */
  constructor(
    private readonly board: VirtualEspruino,
    private readonly plan: Plan,
    private readonly monitor: Monitor,
    private readonly file?: string,
  ) {
    this.ledger = new Ledger(board, (account, lost) => this.writeOff(account, lost));
    this.attach();
  }

  /** At each boot. */
  attach(): void {
    const { board } = this;
    const dstar = board.require<Calls>("dstar");
    const { create } = dstar;
    dstar.create = (options) => this.create(create, options);

    // The real module serves both traces, so the application's ring or listener behaves as on a board.
    const trace = board.require<{ create: Create<Tracer> }>("dstar_trace");
    const createTrace = trace.create;
    trace.create = (...given) => {
      const ours = createTrace(...given);
      if (!this.ownTrace) return ours;
      // It is the options that the scheduler was given, and the module reads them only now.
      this.options!.trace = this.ownTrace;
      const theirs = createTrace(...given);
      return (...event) => (ours(...event), theirs(...event));
    };
  }

  /** The board has lost its schedulers, with their jobs and sources. */
  restarted(): void {
    for (const account of this.ledger.accounts) this.ledger.end(account);
    for (const { index, live } of this.followed) {
      for (const job of live.keys()) this.monitor.traced(this.board.micros(), index, "missed", job);
      live.clear();
    }
    this.isInStep = false;
  }

  /** Ends every source, and ignores later releases. */
  close(): void {
    this.closed = true;
    this.ledger.close((action) => {
      if (this.isInStep) return action();
      this.deferred.push(action);
      this.board.after(0, () => this.catchUp());
    });
    for (const { real } of this.followed) if (real instanceof PlainTimers) real.close();
  }

  /** Jobs that have been released and have not ended. */
  get alive(): number {
    return this.followed.reduce((sum, { live }) => sum + live.size, 0);
  }

  /** Whether a request from before the end may still get its job. */
  get settling(): boolean {
    return this.ledger.lingering.size > 0;
  }

  /** For the tasks of that name, or for all, if there are any. */
  stats(name?: string): TaskStats | undefined {
    const tasks = [...this.tasks.values()].filter((task) => name === undefined || task.name === name);
    const parts: Stats[] =
      name === undefined
        ? this.followed.map(({ real }) => real.stats())
        : tasks.map(({ owner, handle }) => owner.real.stats(handle));
    if (parts.length === 0) return undefined;
    const total = {} as TaskStats;
    const sums = total as unknown as Record<string, number>;
    for (const [key, count] of parts.flatMap(Object.entries)) {
      if (!(key in sums)) sums[key] = count;
      else sums[key] = /^(longest|max|cost)/.test(key) ? Math.max(sums[key], count) : sums[key] + count;
    }
    total.skipped = total.masked = total.late = 0;
    for (const task of tasks)
      for (const key of ["skipped", "masked", "late"] as const) total[key] += task[key];
    for (const account of this.ledger.accounts) {
      if (name !== undefined && account.task.name !== name) continue;
      total[account.watch ? "masked" : "skipped"] += this.ledger.lost(account).length;
    }
    total.asked = total.released + total.skipped + total.masked;
    total.lost = total.dropped + total.skipped + total.masked + total.late;
    return total;
  }

  /** Tells the monitor the rest, at the end. */
  report(): void {
    for (const account of this.ledger.accounts) this.ledger.end(account);
    const names = new Set([...this.tasks.values()].map(({ name }) => name));
    for (const name of names) this.monitor.counted(name, this.stats(name)!);
  }

  private catchUp(): void {
    while (this.deferred.length > 0) this.deferred.shift()!();
  }

  private line(): number {
    return parseInt(String(new Error().stack).split(`${this.file}:`)[1]) || 0;
  }

  private tell(taker: Taker, record: unknown): void {
    if (record && this.file) this.monitor.given(taker, fieldsOf(record), this.line());
  }

  /** What is not a number is passed on, for the scheduler to refuse. */
  private scaled<Amount>(amount: Amount): Amount {
    return typeof amount === "number" ? ((amount * this.plan.scale) as Amount) : amount;
  }

  private create(create: Calls[string], given: Options = {}): Scheduler {
    if (typeof given !== "object") return create(given);
    const { board, plan, monitor } = this;
    this.tell("create", given);
    const options = {
      ...given,
      maxStep: this.scaled(given?.maxStep ?? plan.board.maxStep),
      policy: (plan.policy as Options["policy"]) ?? given?.policy,
      k: plan.k ?? given?.k,
    };
    const isPlain = plan.policy === "timers";
    const owner = new Follower(this.followed.length, options.maxStep, board, this.ledger, monitor);
    if (!isPlain)
      owner.charge = chargeOverhead(board, plan, options, (job) => owner.live.get(job)?.task?.definition);
    options.trace = (...event) => {
      const [kind, , job] = event;
      if (kind === "start") owner.charge?.(kind, job);
      owner.follow(...event);
      if (kind !== "start") owner.charge?.(kind, job);
    };
    [this.ownTrace, this.options] = [given?.trace, options];
    owner.real = isPlain ? new PlainTimers(board, options) : create(options);
    this.followed.push(owner);
    monitor.created(fieldsOf(options), this.line());
    this.schedulers.push(this.front(owner));
    return this.schedulers[owner.index];
  }

  /** What the application gets. The scheduler's calls to itself do not pass through it. */
  private front(owner: Follower): Scheduler {
    const { board, ledger, monitor } = this;
    const { real } = owner;
    const timer = (delay: number, period = 0) => ({
      due: board.micros() + microseconds(delay),
      period: microseconds(period),
    });
    const calls: Calls = {
      task: (definition) => this.declare(owner, definition),
      release: (handle, arg, cost, ...rest) => {
        if (this.closed) return undefined;
        if (owner.stopped) monitor.slipped("stopped", this.line(), "release", "");
        // A workload's jobs bring their figures only because they share a task.
        if (this.file && [cost, ...rest].some((figure) => figure != null)) owner.charge?.("terms");
        owner.calling = { task: this.tasks.get(handle), cost };
        try {
          return real.release(handle, arg, this.scaled(cost), ...rest);
        } finally {
          owner.calling = undefined;
        }
      },
      every: (...args) => {
        this.tell("every", args[3]);
        return this.open(owner, "every", args, timer(args[3]?.first ?? 0, args[1]));
      },
      after: (...args) => {
        const source = this.open(owner, "after", args, timer(args[1]));
        owner.charge?.("after");
        return source;
      },
      watch: (...args) => {
        const [, pin, edge, , options] = args;
        this.tell("watch", options);
        const debounce = options?.debounce == null ? undefined : microseconds(options.debounce);
        const watch = { pin: board.pins.lookUp(pin)!, edge: edge || "rising", debounce };
        return this.open(owner, "watch", args, { due: Infinity, period: 0, watch });
      },
      setPeriod: (source, period, ...rest) => {
        const account = this.sources.get(source);
        const isOpen = account?.period && account.task.owner === owner && ledger.accounts.has(account);
        if (isOpen && this.closed) return true;
        const result = real.setPeriod(source, period, ...rest);
        if (!isOpen) return result;
        ledger.setPeriod(account, microseconds(period), account.task.definition.deadline != null);
        monitor.repeats(this.numbers.get(account)!, account.task.index, account.period);
        return result;
      },
      sleep: (time) => {
        const result = real.sleep(time);
        monitor.sleeps(owner.index, microseconds(time));
        return result;
      },
      cancel: (handle) => {
        const account = this.sources.get(handle);
        if (account?.task.owner === owner) ledger.end(account);
        return real.cancel(handle);
      },
      stats: (handle) => {
        // A test that looks in from outside takes none of the board's time.
        if (board.running) owner.charge?.("stats", handle ? 1 : (real as unknown as Scheduler).tasks.length);
        return real.stats(handle);
      },
      stop: () => {
        owner.stopped = true;
        for (const account of ledger.accounts) if (account.task.owner === owner) ledger.end(account);
        return real.stop();
      },
    };
    return Object.assign(Object.create(real), calls);
  }

  private declare(owner: Follower, given: Definition): Task {
    this.tell("task", given);
    const definition = this.file && typeof given?.run === "function" ? this.timed(owner, given) : given;
    const handle: Task = owner.real.task(definition);
    const name = definition.name || "task";
    const counts = { skipped: 0, masked: 0, late: 0 };
    this.tasks.set(handle, { index: this.tasks.size, name, definition, owner, handle, ...counts });
    this.monitor.declared({ ...fieldsOf(definition), name }, this.line());
    if (definition.critical) owner.charge?.("critical");
    // With no job alive, it holds nothing up.
    if (owner.live.size > 0) owner.charge?.("task");
    return handle;
  }

  private timed(owner: Follower, definition: Definition): Definition {
    const { board } = this;
    const { cost, steps, run } = definition;
    const name = definition.name || "task";
    const duration = durationsOf(name, steps ?? 1, owner.maxStep, this.plan);
    const line = this.line();
    const isHeeded = cost != null || steps != null;
    let [hasSlipped, hasThrown] = [false, false];
    const timedRun: typeof run = (step, ...rest) => {
      const job = owner.running!;
      const started = board.now();
      let result: unknown;
      try {
        result = run(step, ...rest);
      } catch (error) {
        if (!hasThrown) this.monitor.threw(name, show(error));
        hasThrown = true;
        throw error;
      }
      const more = isPromise(result) ? step + 1 < (steps ?? 1) : Boolean(result);
      if (isHeeded && !hasSlipped && result != null && typeof result !== "boolean" && !isPromise(result)) {
        hasSlipped = true;
        this.monitor.slipped("returned", line, name, typeof result);
      }
      this.catchUp();
      this.isInStep = true;
      const took = board.now() - started;
      const metered = took * this.plan.scale;
      owner.metered = Math.round(metered * 1000);
      board.spend(Math.max(Math.max(metered, duration(job, step, more)) - took, 0));
      this.isInStep = false;
      job.spent += board.now() - started;
      return result;
    };
    return Object.create(definition, {
      cost: { value: this.scaled(cost), enumerable: true },
      run: { value: timedRun, enumerable: true },
    });
  }

  /** The account opens first, because the call may release the first job. */
  private open(
    owner: Follower,
    call: string,
    args: unknown[],
    asks: Pick<Account<Declared>, "due" | "period" | "watch">,
  ): unknown {
    if (this.closed) return {};
    const { ledger, monitor } = this;
    const task = this.tasks.get(args[0] as Task);
    if (owner.stopped) monitor.slipped("stopped", this.line(), call, "");
    if (owner.stopped || task?.owner !== owner) return owner.real[call](...args);

    const { cost = UNKNOWN_STEP, deadline = asks.period / 1000, value = cost } = task.definition;
    const terms = { cost: tenths(cost), window: tenths(deadline), value: tenths(value) };
    const account: Account<Declared> = { ...asks, task, terms, unpaid: [] };
    const named = owner.accounts.get(task.name) ?? new Set();
    owner.accounts.set(task.name, named.add(account));
    this.numbers.set(account, this.sourceCount++);
    ledger.accounts.add(account);
    let source: PlainSource;
    try {
      source = owner.real[call](...args);
    } catch (error) {
      named.delete(account);
      ledger.accounts.delete(account);
      throw error;
    }
    account.cancel = () => owner.real.cancel(source);
    if (source) this.sources.set(source, account);
    if (asks.watch && owner.real instanceof PlainTimers) asks.watch.onAsk = source.onEdge;
    if (asks.period && ledger.accounts.has(account)) {
      monitor.repeats(this.numbers.get(account)!, task.index, asks.period);
    }
    return source;
  }

  private writeOff(account: Account<Declared>, lost: Microseconds[]): void {
    const { task, terms, watch, period } = account;
    const outcome = watch ? "masked" : "skipped";
    task.owner.accounts.get(task.name)!.delete(account);
    task[outcome] += lost.length;
    if (period) this.monitor.repeats(this.numbers.get(account)!, task.index, 0);
    for (const asked of lost) {
      this.monitor.unreleased(outcome, task.name, asked, terms.cost, terms.window, terms.value);
    }
  }
}
