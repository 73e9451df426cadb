/** Follows one scheduler's jobs in true time, ties each to its request, and makes its steps last. */
import type { Milliseconds, Stats, Task, TaskDefinition } from "../../../firmware/api";
import { Limit } from "../../../firmware/numbers";
import type { Microseconds } from "../../model";
import { TENTH } from "../limits";
import type { Budget, Duration } from "./durations";
import type { OnEvent, OnRelease, Tap } from "./host";
import { type Account, ROUNDING, SHIFT } from "./ledger";
import { isPromise } from "./plain-timers";
import type { Probe } from "./probe";

export interface Declared {
  index: number;
  name: string;
  line: number;
  /** With the plan's change, and the application's own `run`. */
  definition: TaskDefinition;
  duration: Duration;
  /**
   * A scheduler bills a step for a little of its own code. That must count towards the step's share of the cost, or
   * an honest job of many steps would overrun. This is how much it was in the last step that asked for another, and a
   * quarter more, since it varies and a step must not seem longer than its share.
   */
  surcharge: Microseconds;
  hasThrown?: boolean;
  hasSlipped?: boolean;
}

interface Live extends Budget {
  handle: number;
  task: Declared;
  /** The watch whose edges join it, until it starts. */
  merging?: Account;
  deadline: Microseconds;
  asked: Microseconds;
  /** When its last step ended, unless it has waited since. */
  doneAt?: Microseconds;
  /** What its scheduler would have billed it by now, with no surcharge on the last step. */
  billed: Microseconds;
  wantsMore?: boolean;
}

interface Step {
  job: Live;
  /** A script gives its length, in place of the meter. */
  isScripted: boolean;
  /** Time in the scheduler's calls, for which a board does not bill the job, and when the open one began. */
  unbilled: Microseconds;
  calledAt?: Microseconds;
}

const WRAP: Microseconds = Limit.TraceWrap * TENTH;

export class Follower {
  /** From its first task on. */
  tap?: Tap;
  readonly tasks = new Map<Task, Declared>();
  readonly live = new Map<number, Live>();
  /** By the scheduler's source. */
  readonly accounts = new Map<unknown, Account>();
  /** The application's call that is in progress, until its job is seen: of a source, or of `release`. */
  call?: { account?: Account; asked?: Microseconds; cost?: Milliseconds };
  private starting?: Live;
  private step?: Step;
  /** When its clock read 0, and what that had last read when the probe last looked. */
  private origin: Microseconds;
  private reading = 0;
  private lookedAt: Microseconds = 0;
  private steppedAt: Microseconds = 0;

  constructor(
    readonly probe: Probe,
    readonly index: number,
  ) {
    this.origin = probe.clock.micros();
  }

  /**
   * Returns the true time at which the scheduler last read its clock. That clock may lose time while the scheduler
   * is idle, or when the date is set, but a new reading was taken since the last look.
   */
  look(now = this.probe.clock.micros()): Microseconds {
    const reading = Math.round((this.tap?.lastReading() ?? 0) * TENTH);
    const age = ((now - this.origin - reading + 1.5 * WRAP) % WRAP) - WRAP / 2;
    const trueAge = Math.max(Math.min(age, reading === this.reading ? age : now - this.lookedAt), 0);
    this.origin += age - trueAge;
    this.reading = reading;
    this.lookedAt = now;
    return now - trueAge;
  }

  /** For the scheduler's tap. */
  readonly onRelease: OnRelease = (handle, owner, source, age, cost, window, value) => {
    const task = this.tasks.get(owner)!;
    const terms = { cost: Math.round(cost), window: Math.round(window), value };
    const call = this.accounts.has(source) ? undefined : this.call;
    const account = this.accounts.get(source) ?? call?.account;
    this.call = undefined;
    const dated = Math.round(this.look() - age * TENTH);
    const asked = account ? this.probe.ledger.pay(account, dated, terms) : (call?.asked ?? dated);
    // A timer counts from the scheduler's reading of the clock, which comes a little after the call.
    const lag = account && !account.watch ? Math.min(Math.max(dated - asked, 0), SHIFT) : 0;
    const deadline = asked + lag + terms.window * TENTH;
    const declared = (call?.cost ?? task.definition.cost) == null ? undefined : terms.cost / 10;
    const merging = account?.watch?.merges ? account : undefined;
    this.live.set(handle, { handle, task, merging, asked, deadline, cost: declared, spent: 0, billed: 0 });
    this.probe.monitor.released(this.index, handle, task.name, asked, terms.cost, terms.window, value);
  };

  readonly onEvent: OnEvent = (event, handle, first, stake) => {
    const job = this.live.get(handle);
    if (event === "end") this.look();
    // It may have been ended during its own step.
    if (!job) return;
    // The edges that have joined it share its fate.
    if (job.merging) job.merging.unpaid = [];
    job.merging = undefined;
    if (event === "start") this.starting = job;
    else if (event === "end") {
      const billed = Math.round(first! * TENTH);
      if (job.wantsMore && job.cost !== undefined)
        job.task.surcharge = Math.round(1.25 * Math.max(billed - job.billed, 0));
      job.billed = billed;
    } else {
      const time = (event === "completed" ? job.doneAt : undefined) ?? this.probe.clock.micros();
      const isLate = event === "completed" && time > job.deadline + ROUNDING;
      job.doneAt = undefined;
      if (event !== "wait" && event !== "wake") this.live.delete(handle);
      if (isLate) this.probe.count(job.task.name, { late: 1 });
      this.probe.monitor.traced(time, this.index, isLate ? "late" : event, handle, first, stake);
    }
  };

  /** Around a call for which the scheduler does not bill the step. In Lua, `sleep` returns only in the next one. */
  setCalling(isCalling: boolean): void {
    const { step } = this;
    const now = this.probe.clock.micros();
    if (isCalling) this.look(now);
    if (!step) return;
    if (step.isScripted) this.probe.host.mute(!isCalling);
    step.unbilled += now - (step.calledAt ?? now);
    step.calledAt = isCalling ? now : undefined;
  }

  /** Stands in for every task's `run`. */
  run(number: number, arg: unknown, slot: number, first: unknown, second: unknown, third: unknown): unknown {
    const { host, clock, monitor, plan } = this.probe;
    const job = this.starting!;
    const { task } = job;
    const from = clock.micros();
    const step: Step = (this.step = { job, isScripted: Array.isArray(plan.steps[task.name]), unbilled: 0 });
    // A step with neither a cost nor a script has no share for the surcharge to count towards.
    const most = step.isScripted || job.cost !== undefined ? task.surcharge : 0;
    const surcharge = Math.max(Math.min(most, from - Math.max(this.steppedAt, job.asked)), 0);
    monitor.traced(from - surcharge, this.index, "start", job.handle);
    const { run, cost, steps } = task.definition;
    let result: unknown;
    let failure: { error: unknown } | undefined;
    host.stepBegins();
    try {
      if (step.isScripted) host.mute(true);
      result = run(number, arg, slot, first, second, third);
    } catch (error) {
      failure = { error };
    }
    host.stepEnds(task.name);
    this.setCalling(false);
    if (step.isScripted) host.mute(false);
    const took: Milliseconds = (clock.micros() - from - step.unbilled) / 1000;
    if (failure) {
      const text = task.hasThrown ? undefined : host.describe(failure.error);
      if (text !== undefined) monitor.threw(task.name, text);
      task.hasThrown = true;
      this.endStep(took);
      throw failure.error;
    }

    const isOdd = result != null && typeof result !== "boolean" && !isPromise(result);
    if (isOdd && (cost ?? steps) != null && !task.hasSlipped) {
      task.hasSlipped = true;
      monitor.slipped("returned", task.line, task.name, host.typeOf(result));
    }
    job.wantsMore = isPromise(result) ? number + 1 < (steps ?? 1) : !!result;
    const share = task.duration(job, number, job.wantsMore, took * plan.scale);
    const length = Math.max(share - surcharge / 1000, took);
    job.spent += length + surcharge / 1000;
    job.billed += Math.round(length * 1000);
    this.probe.spend(length - took);
    this.endStep(took * plan.scale);
    return result;
  }

  private endStep(metered: Milliseconds): void {
    const { job, unbilled } = this.step!;
    const now = (job.doneAt = this.steppedAt = this.probe.clock.micros());
    this.step = undefined;
    this.look(now);
    this.probe.monitor.traced(now, this.index, "end", job.handle, Math.round(metered * 1000), unbilled);
  }

  /** The scheduler's own, but for skipped periods: it does not see them all, and the ledger does. */
  countsOf(handle: Task): Stats {
    return { ...this.tap!.stats(handle), skipped: 0 };
  }

  /** The board has restarted. */
  abandon(): void {
    if (this.step) this.endStep(0);
    this.look();
    for (const job of [...this.live.values()]) {
      this.probe.count(job.task.name, { missed: 1, dropped: 1 });
      this.onEvent("missed", job.handle);
    }
  }
}
