/**
 * What an application has asked for: every period that came due, and every edge that a watch wanted. Each
 * release pays off one of them, and the rest were lost.
 */
import type { Milliseconds, Tenths } from "../../../firmware/api";
import type { Microseconds } from "../../model";
import { LIMITS, TENTH } from "../limits";
import type { Clock } from "./host";

/** The most by which the scheduler's rounding can move a time. */
export const ROUNDING: Microseconds = 300;
/** More than a scheduler takes to read its clock. Periods that it dates further off than this have shifted. */
export const SHIFT: Microseconds = 2000;
/** By then an event loop that is free has delivered an edge, even a button's. */
const DELIVERY: Milliseconds = 30;
/** Espruino reports a button's level once it has lasted this long. */
const BUTTON: Microseconds = 25_000;

export interface Terms {
  cost: Tenths;
  window: Tenths;
  value: Tenths;
}

/** @noSelf */
export interface Watch {
  pin: string;
  edge: string;
  /** An edge counts if the pin was steady for this long before it. */
  debounce?: Microseconds;
  isShared: boolean;
  /** One job answers all the edges that come before it starts. */
  merges: boolean;
  /** Hears of each edge that counts. */
  onAsk?(time: Microseconds, isHigh: boolean): void;
  last?: { time: Microseconds };
  /** The level that last counted. */
  wasHigh?: boolean;
}

/** When a source asks. */
export interface Asking {
  /** When its timer next does. */
  due: Microseconds;
  /** 0 for a pin, and for a timer that asks once. */
  period: Microseconds;
  /** How many more jobs it may get. */
  times: number;
  watch?: Watch;
}

/** @noSelf */
export interface Account extends Asking {
  name: string;
  /** Of its latest job. */
  terms: Terms;
  /** When it asked, for each request that has no job yet, oldest first. */
  unpaid: Microseconds[];
  hasAsked?: boolean;
  /** Ends the scheduler's source. */
  cancel(): void;
  /** Gets its lost requests, as it ends. */
  onEnd(lost: Microseconds[]): void;
}

const intervalOf = ({ period }: Account): Microseconds => (period > 0 ? period : Infinity);

export class Ledger {
  /** The open ones. The list is replaced, never changed, so that accounts may end while it is read. */
  accounts: readonly Account[] = [];
  /** Accounts that stay open past the end, because their last request may still get its job. */
  readonly lingering = new Set<Account>();
  private until: Microseconds = Infinity;

  constructor(private readonly clock: Clock) {}

  open(account: Account): void {
    this.accounts = this.accounts.concat([account]);
  }

  /** Forgets an account, and says whether it was open. */
  discard(account: Account): boolean {
    const wasOpen = this.accounts.includes(account);
    this.accounts = this.accounts.filter((other) => other !== account);
    this.lingering.delete(account);
    return wasOpen;
  }

  end(account: Account): void {
    if (this.discard(account)) account.onEnd(this.lost(account));
  }

  hear(pin: string, isHigh: boolean): void {
    for (const account of this.accounts) if (account.watch?.pin === pin) this.filter(account, isHigh);
  }

  private filter(account: Account, isHigh: boolean): void {
    const watch = account.watch!;
    const edge = { time: this.clock.micros() };
    const steady = edge.time - (watch.last?.time ?? -Infinity);
    const isButton = watch.debounce === undefined && watch.pin.startsWith("BTN");
    // Such a watch hears only of changes, and also of the level at which the pin settles.
    const settles = isButton || (watch.debounce !== undefined && watch.edge === "both");
    function ask(time: Microseconds): void {
      if (watch.last !== edge || (settles && watch.wasHigh === isHigh)) return;
      watch.wasHigh = isHigh;
      if (watch.edge === (isHigh ? "falling" : "rising") || account.unpaid.length > LIMITS.jobs) return;
      account.unpaid.push(time);
      watch.onAsk?.(time, isHigh);
    }
    watch.last = edge;
    watch.wasHigh ??= !isHigh;
    if (!isButton && steady >= (watch.debounce ?? 0)) ask(edge.time);
    const settled = edge.time + (watch.debounce ?? BUTTON);
    // The request must be there by the time that the scheduler, which rounds, releases its job.
    if (settles) this.clock.interrupt((settled - (isButton ? 0 : ROUNDING)) / 1000, () => ask(settled));
  }

  private accrue(account: Account, upTo: Microseconds): void {
    while (account.due <= upTo && account.unpaid.length <= LIMITS.jobs) {
      account.unpaid.push(account.due);
      account.hasAsked = true;
      account.due += intervalOf(account);
    }
  }

  /** Counted from the last period, if there was one. One that is already over asks at once. */
  setPeriod(account: Account, period: Microseconds, now: Microseconds): void {
    this.accrue(account, now);
    if (account.hasAsked) account.due = Math.max(account.due - account.period + period, now);
    account.period = period;
  }

  /** Strikes off the request that a job answers, given when its scheduler says that it was due. Returns the true time. */
  pay(account: Account, dated: Microseconds, terms: Terms): Microseconds {
    const { unpaid, period, watch } = account;
    const reach = dated + Math.max(period / 2, ROUNDING);
    this.accrue(account, reach);
    let index = watch?.merges ? 0 : unpaid.length - 1;
    while (index > 0 && unpaid[index] > reach) index--;
    const asked = unpaid[index] ?? dated;
    account.terms = terms;
    if (!watch) this.lingering.delete(account);
    if (--account.times > 0) {
      if (index >= 0) unpaid.splice(index, 1);
    } else {
      account.unpaid = unpaid.filter((time) => time < asked);
      account.due = Infinity;
      this.end(account);
    }
    // Setting the date can shift the scheduler's periods, and that makes no job late.
    const shift = Math.abs(dated - asked);
    return Math.min(shift > SHIFT && shift <= period / 2 ? dated : asked, this.clock.micros());
  }

  /** The requests that can no longer get a job in time. At the end of the run, that is all of them. */
  lost(account: Account): Microseconds[] {
    const now = this.clock.micros();
    this.accrue(account, Math.min(now, this.until));
    const wait = account.watch && !account.watch.merges ? DELIVERY * 1000 : intervalOf(account);
    const before =
      this.until < Infinity ? this.until : now - Math.min(account.terms.window * TENTH, wait) + 1;
    return account.unpaid.filter((asked) => asked < before);
  }

  /** Nothing is asked for from now on. `safely` runs an action once the scheduler may be touched. */
  close(safely: (action: () => void) => void): void {
    const { clock } = this;
    const now = (this.until = clock.micros());
    for (const account of this.accounts) {
      const end = (): void =>
        safely(() => {
          account.cancel();
          this.end(account);
        });
      this.accrue(account, now - 1);
      const last = account.unpaid[account.unpaid.length - 1] ?? -Infinity;
      const hopeless = last + Math.min(account.terms.window * TENTH, intervalOf(account) - ROUNDING);
      if (hopeless > now) this.lingering.add(account);
      if (hopeless <= now) end();
      else if (account.watch) clock.at(now / 1000, () => clock.at(clock.now() + DELIVERY, end));
      else clock.interrupt(hopeless / 1000, end);
    }
  }
}
