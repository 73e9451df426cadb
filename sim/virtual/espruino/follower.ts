/** Follows one scheduler's trace, in true time, and ties each job to its request. dstar_follower.lua is its twin. */
import type { Task, TraceListener } from "../../../firmware/api";
import { Limit } from "../../../firmware/numbers";
import type { Microseconds } from "../../model";
import { TENTH } from "../collector";
import type { Monitor } from "../plan";
import type { VirtualEspruino } from "./board";
import type { Budget } from "./durations";
import { type Account, type Ledger, ROUNDING, type Terms } from "./ledger";
import type { Charge } from "./overhead";
import type { Definition } from "./plain-timers";

/** A task, with the losses that only the host can count. */
export interface Declared {
  index: number;
  name: string;
  definition: Definition;
  owner: Follower;
  handle: Task;
  skipped: number;
  masked: number;
  late: number;
}

/** The probe passes every argument on, and looks only at those that the scheduler has accepted. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Calls = Record<string, (...args: any[]) => any>;

interface Live extends Budget {
  task?: Declared;
  deadline: Microseconds;
}

const WRAP: Microseconds = Limit.TraceWrap * TENTH;

export class Follower {
  /** The scheduler itself, once it is made. */
  real!: Calls;
  /** Absent for plain timers. */
  charge?: Charge;
  stopped = false;
  readonly live = new Map<number, Live>();
  running?: Live;
  /** Of the step in progress, before its top-up. */
  metered: Microseconds = 0;
  /** Its open accounts, by task name, which is all that a trace tells. */
  readonly accounts = new Map<string, Set<Account<Declared>>>();
  /** The call of `release` that is in progress, until its job is seen. */
  calling?: { task?: Declared; cost?: number };
  /** When its clock read 0. */
  private origin: Microseconds;

  constructor(
    readonly index: number,
    readonly maxStep: number,
    private readonly board: VirtualEspruino,
    private readonly ledger: Ledger<Declared>,
    private readonly monitor: Monitor,
  ) {
    this.origin = board.micros();
  }

  follow: TraceListener = (traced, clock, job, name, first, second, third) => {
    const now = this.board.micros();
    // How long ago the scheduler's clock read `clock`.
    const age = ((now - this.origin - clock * TENTH + 1.5 * WRAP) % WRAP) - WRAP / 2;
    // That clock may lose time while the scheduler is idle, or when the date is set. At "end" it is fresh.
    if (traced === "end" && Math.abs(age) > TENTH) this.origin += age;
    if (traced === "released") {
      return this.admit(job, name, now - age, { cost: first!, window: second!, value: third! });
    }

    let event = traced as Parameters<Monitor["traced"]>[2];
    const live = this.live.get(job)!;
    if (event === "start") [this.running, this.metered] = [live, 0];
    else if (event === "end") first = this.metered;
    else if (event !== "wait" && event !== "wake") {
      this.live.delete(job);
      if (event === "completed" && now > live.deadline + ROUNDING) {
        event = "late";
        if (live.task) live.task.late++;
      }
    }
    this.monitor.traced(now, this.index, event, job, first, second);
  };

  private admit(job: number, name: string, dated: Microseconds, terms: Terms): void {
    const call = this.calling?.task?.name === name ? this.calling : undefined;
    if (call) this.calling = undefined;
    const paid = call ? undefined : this.ledger.pay(this.accounts.get(name) ?? [], dated, terms);
    const [account, asked = this.board.micros()] = paid ?? [];
    const task = call?.task ?? account?.task;
    const isLearned = task && (call?.cost ?? task.definition.cost) == null;
    const cost = isLearned ? undefined : terms.cost / 10;
    this.live.set(job, { task, cost, spent: 0, deadline: asked + terms.window * TENTH });
    this.monitor.released(this.index, job, name, asked, terms.cost, terms.window, terms.value);
    // A timer that asks once has nothing more to ask.
    if (account && !account.period && !account.watch) this.ledger.end(account);
  }
}
