/** Stands between an application and its schedulers, to see what it asks for and what becomes of that. */
import type { Milliseconds, Options, Scheduler } from "../../../firmware/api";
import type { Monitor, Plan, TaskStats } from "../plan";
import { Follower } from "./follower";
import { createFront, fieldsOf } from "./front";
import type { Clock, Host, OpenTap } from "./host";
import { Ledger } from "./ledger";
import { type Counts, createPlainTimers, noCounts } from "./plain-timers";

/**
 * What `require("dstar")` returns.
 * @noSelf
 */
export interface Library {
  create(options?: Options): Scheduler;
  latest?: Scheduler;
}

const GREATEST = ["longestStep", "longestJob", "maxStep", "cost"];

function add(total: Counts, part: object): Counts {
  for (const [key, count] of Object.entries(part as Counts)) {
    total[key] = GREATEST.includes(key) ? Math.max(total[key] ?? 0, count) : (total[key] ?? 0) + count;
  }
  return total;
}

export class Probe {
  readonly clock: Clock;
  readonly ledger: Ledger;
  /** The first since the board last started, as the application sees it. */
  scheduler?: Scheduler;
  /** What each of the probe's wrappers stands for. */
  readonly originals = new WeakMap<object, unknown>();
  isClosed = false;
  taskCount = 0;
  sourceCount = 0;
  private schedulerCount = 0;
  private followers: Follower[] = [];
  /** By task name: what only the host can count, and what schedulers had counted when the board restarted. */
  private readonly counts = new Map<string, Counts>();
  private readonly deferred: (() => void)[] = [];
  private onClose: (() => void)[] = [];
  private isSpending = false;

  constructor(
    readonly host: Host,
    readonly plan: Plan,
    readonly monitor: Monitor,
  ) {
    this.clock = host.clock;
    this.ledger = new Ledger(host.clock);
  }

  /** At each boot. */
  attach(library: Library): void {
    const { create } = library;
    library.create = (options) => {
      const isColon = (options as unknown) === library;
      if (isColon) this.monitor.slipped("colon", this.host.line(), "create", "");
      if (options != null && typeof options !== "object") return create(options);
      return (library.latest = this.create(create, isColon ? {} : (options ?? {})));
    };
    this.originals.set(library.create, create);
  }

  private create(create: Library["create"], given: Options): Scheduler {
    const { host, plan, monitor } = this;
    monitor.given("create", fieldsOf(given), host.line());
    const options: Options = { ...given, ...plan.change?.create };
    const maxStep = (options.maxStep = this.scaled(options.maxStep ?? plan.board.maxStep));
    options.policy = (plan.policy as Options["policy"]) ?? options.policy;
    options.k = plan.k ?? options.k;
    // An application's own `overhead` stands for all three.
    if (options.overhead == null) {
      options.overhead = plan.board.overhead;
      options.releaseOverhead ??= plan.board.releaseOverhead;
      options.dropOverhead ??= plan.board.dropOverhead;
    }
    const plain = plan.policy === "timers" ? createPlainTimers(host, plan, options) : undefined;
    if (plain) this.onClose.push(plain.close);
    const scheduler = plain?.scheduler ?? create(options);
    const openTap: OpenTap = plain?.openTap ?? host.openTap;

    monitor.created(fieldsOf(options), host.line());
    const follower = new Follower(this, this.schedulerCount++);
    const front = createFront(follower, scheduler, openTap, maxStep);
    this.followers.push(follower);
    this.scheduler ??= front;
    return front;
  }

  /** What is not a number is passed on, for the scheduler to refuse. */
  scaled<Amount>(amount: Amount): Amount {
    return typeof amount === "number" ? ((amount * this.plan.scale) as Amount) : amount;
  }

  /** For weighing the board's memory: what it would hold in place of `value`, were there no probe. */
  behind(value: object): unknown {
    return this.originals.get(value) ?? value;
  }

  /** Tops up a step. Meanwhile an interrupt may touch the scheduler, as the step could. */
  spend(time: Milliseconds): void {
    this.catchUp();
    this.isSpending = true;
    this.host.spend(time);
    this.isSpending = false;
  }

  /** Does what had to wait until the scheduler was not at work. */
  catchUp(): void {
    while (this.deferred.length > 0) this.deferred.shift()!();
  }

  /** Ends every source, and ignores later releases. */
  close(): void {
    this.isClosed = true;
    this.ledger.close((action) => {
      if (this.isSpending || !this.host.inCallback()) return action();
      this.deferred.push(action);
      this.clock.at(this.clock.now(), () => this.catchUp());
    });
    for (const close of this.onClose) close();
  }

  /** The board has lost its schedulers, with their sources and their jobs. */
  restarted(): void {
    for (const follower of this.followers) {
      follower.abandon();
      for (const [task, { name }] of follower.tasks) this.count(name, follower.countsOf(task));
    }
    for (const account of this.ledger.accounts) this.ledger.end(account);
    this.followers = [];
    this.onClose = [];
    this.scheduler = undefined;
    this.isSpending = false;
    this.monitor.restarted();
  }

  /** Whether any job is alive, or a request from before the end may still get one. */
  isBusy(): boolean {
    for (const follower of this.followers) follower.look();
    return this.ledger.lingering.size > 0 || this.followers.some(({ live }) => live.size > 0);
  }

  count(name: string, counts: object): void {
    this.counts.set(name, add(this.counts.get(name) ?? {}, counts));
  }

  /** For the tasks of that name, or for all, if there are any. */
  stats(name?: string): TaskStats | undefined {
    if (name === undefined ? this.schedulerCount === 0 : !this.counts.has(name)) return undefined;
    const total = add(noCounts(), { masked: 0, late: 0 });
    const isMeant = (other: string): boolean => other === (name ?? other);
    for (const follower of this.followers) {
      follower.look();
      for (const [task, declared] of follower.tasks)
        if (isMeant(declared.name)) add(total, follower.countsOf(task));
    }
    for (const [other, counts] of this.counts) if (isMeant(other)) add(total, counts);
    for (const account of this.ledger.accounts.filter((open) => isMeant(open.name)))
      total[account.watch ? "masked" : "skipped"] += this.ledger.lost(account).length;
    if (name === undefined) delete total.cost;
    total.asked = total.released + total.skipped + total.masked;
    total.lost = total.dropped + total.skipped + total.masked + total.late;
    return total as unknown as TaskStats;
  }

  /** Tells the monitor the rest, at the end. */
  report(): void {
    for (const account of this.ledger.accounts) this.ledger.end(account);
    for (const name of this.counts.keys()) this.monitor.counted(name, this.stats(name)!);
  }
}
