/**
 * What an application has asked for: every period that came due, and every edge that a watch wanted. Each
 * release pays off one of them, and the rest were lost. dstar_ledger.lua is its twin.
 */
import type { Microseconds } from "../../model";
import { LIMITS } from "../collector";
import type { VirtualEspruino } from "./board";
import type { Pin } from "./pins";

/** The most by which the scheduler's rounding can move a time. */
export const ROUNDING: Microseconds = 300;
/** Longer than any run. */
const FAR: Microseconds = 1e15;
/** In ms: by then an event loop that is free has delivered an edge, even a button's. */
const DELIVERY = 30;
/** In ms: Espruino reports a button's level once it has lasted this long. */
const BUTTON = 25;

/** In the scheduler's tenths. */
export interface Terms {
  cost: number;
  window: number;
  value: number;
}

/** One source's account. `Task` is whatever its owner knows a task by. */
export interface Account<Task> {
  task: Task;
  /** Of its latest job. */
  terms: Terms;
  /** When it asked, for each request that has no job yet, oldest first. */
  unpaid: Microseconds[];
  /** When its timer next asks. */
  due: Microseconds;
  /** Whether it has asked yet. */
  hasAsked?: boolean;
  /** 0 for a pin, and for a timer that asks once. */
  period: Microseconds;
  watch?: Watch;
  /** Ends the scheduler's source. */
  cancel?: () => void;
}

export interface Watch {
  pin: Pin;
  edge: string;
  /** An edge counts if the pin was steady for this long before it. */
  debounce?: Microseconds;
  /** Hears of each edge that counts. */
  onAsk?: (time: Microseconds) => void;
  lastEdge?: Microseconds;
  /** For a button: the level that last counted. */
  level?: boolean;
}

export class Ledger<Task> {
  readonly accounts = new Set<Account<Task>>();
  /** Accounts that stay open past the end, because their last request may still get its job. */
  readonly lingering = new Set<Account<Task>>();
  private until: Microseconds = Infinity;

  /** `onEnd` gets each account as it ends, with its lost requests. */
  constructor(
    private readonly board: VirtualEspruino,
    private readonly onEnd: (account: Account<Task>, lost: Microseconds[]) => void,
  ) {
    board.pins.onEdge = (pin, level) => {
      for (const account of this.accounts) if (account.watch?.pin === pin) this.hear(account, level);
    };
  }

  private hear({ watch, unpaid }: Account<Task>, level: boolean): void {
    const { board } = this;
    const { pin, edge, debounce, lastEdge = -Infinity } = watch!;
    const time = (watch!.lastEdge = board.micros());
    function ask(): void {
      if (edge === (level ? "falling" : "rising") || unpaid.length > LIMITS.jobs) return;
      unpaid.push(board.micros());
      watch!.onAsk?.(board.micros());
    }
    if (debounce === undefined && pin.name.startsWith("BTN")) {
      watch!.level ??= !level;
      board.interrupt(time / 1000 + BUTTON, () => {
        if (watch!.lastEdge !== time || pin.level !== level || watch!.level === level) return;
        watch!.level = level;
        ask();
      });
    } else if (time - lastEdge >= (debounce ?? 0)) ask();
  }

  private accrue(account: Account<Task>, upTo: Microseconds): void {
    while (account.due <= upTo && account.unpaid.length <= LIMITS.jobs) {
      account.unpaid.push(account.due);
      account.hasAsked = true;
      account.due += account.period || Infinity;
    }
  }

  /** Counted from the last period, if there was one. One that is already over asks now. */
  setPeriod(account: Account<Task>, period: Microseconds, hasDeadline: boolean): void {
    const now = this.board.micros();
    this.accrue(account, now);
    if (account.hasAsked) account.due = Math.max(account.due - account.period + period, now);
    account.period = period;
    if (!hasDeadline) account.terms = { ...account.terms, window: period / 100 };
  }

  /**
   * Finds the request that a job answers, among the accounts of the tasks of its name. `dated` is when the
   * scheduler says that it was asked for. Returns the account, and the true time.
   */
  pay(
    accounts: Iterable<Account<Task>>,
    dated: Microseconds,
    terms: Terms,
  ): [Account<Task>, Microseconds] | undefined {
    const now = this.board.micros();
    let best: { account: Account<Task>; index: number; time: Microseconds } | undefined;
    let nearest = Infinity;
    for (const account of accounts) {
      const { unpaid, period } = account;
      this.accrue(account, now + ROUNDING);
      // The scheduler's clock may have lost time while it was idle, or when the date was set.
      const time = Math.min(Math.max(dated, unpaid[0] ?? now), now);
      const reach = time + Math.max(period / 2, ROUNDING);
      const index = unpaid.findLastIndex((asked) => asked <= reach);
      if (index < 0 && account.due > reach) continue;
      const off = Math.abs((unpaid[index] ?? account.due) - dated);
      // The deadline tells tasks of one name apart, and then a period's date, which is exact.
      const doubts = 2 * Number(account.terms.window !== terms.window) + Number(period > 0 && off > ROUNDING);
      const distance = doubts * FAR + off + (account.terms.value === terms.value ? 0 : ROUNDING);
      if (distance < nearest) [best, nearest] = [{ account, index, time }, distance];
    }
    if (!best) return undefined;

    const { account, index, time } = best;
    if (index < 0) this.accrue(account, account.due);
    const [asked] = account.unpaid.splice(index, 1);
    account.terms = terms;
    if (!account.watch) this.lingering.delete(account);
    // Setting the date can shift the scheduler's periods, and that makes no job late.
    const shift = Math.abs(time - asked);
    return [account, shift > ROUNDING && shift <= account.period / 2 ? time : Math.min(asked, now)];
  }

  /** The requests that can no longer get a job in time. At the end of the run, that is all of them. */
  lost(account: Account<Task>): Microseconds[] {
    const now = this.board.micros();
    this.accrue(account, Math.min(now, this.until));
    const wait = account.watch ? DELIVERY * 1000 : account.period || Infinity;
    const before = this.until < Infinity ? this.until : now - Math.min(account.terms.window * 100, wait) + 1;
    return account.unpaid.filter((asked) => asked < before);
  }

  end(account: Account<Task>): void {
    this.lingering.delete(account);
    if (this.accounts.delete(account)) this.onEnd(account, this.lost(account));
  }

  /** Nothing is asked for from now on. `safely` runs an action once the scheduler may be called. */
  close(safely: (action: () => void) => void): void {
    const { board } = this;
    const now = (this.until = board.micros());
    for (const account of this.accounts) {
      const end = () => safely(() => this.accounts.has(account) && (this.end(account), account.cancel?.()));
      this.accrue(account, now - 1);
      const last = account.unpaid.at(-1) ?? -Infinity;
      const hopeless = last + Math.min(account.terms.window * 100, (account.period || Infinity) - ROUNDING);
      if (hopeless <= now) {
        end();
        continue;
      }
      this.lingering.add(account);
      if (account.watch) board.after(0, () => board.after(DELIVERY, end));
      else board.interrupt(hopeless / 1000, end);
    }
  }
}
