/** Follows jsiIdle in Espruino's jsinteractive.c, and the timer functions in jswrap_interactive.c. */
import type { Microseconds } from "../../model";
import type { Callback, VirtualEspruino } from "./board";
import { toMicroseconds } from "./timeline";

export const SHORTEST_DELAY: Microseconds = 100;

interface Timer {
  due: Microseconds;
  /** How much later than `due` it really fires. */
  error: Microseconds;
  period?: Microseconds;
  callback: Callback;
  args: unknown[];
}

const delayOf = (ms: unknown): Microseconds => Math.max(toMicroseconds(Number(ms)) || 0, SHORTEST_DELAY);

export class Timers {
  /** By id, in order of creation, which is the order in which overdue timers fire. */
  readonly all = new Map<unknown, Timer>();
  private lastId = 0;
  private changed = false;

  constructor(
    private readonly board: VirtualEspruino,
    private readonly jitter: () => Microseconds,
  ) {}

  get next(): Microseconds {
    let next = Infinity;
    for (const timer of this.all.values()) next = Math.min(next, timer.due + timer.error);
    return next;
  }

  /** The shortest delay only yields: the board does not sleep, so it cannot wake early or late. */
  private errorFor(delay: Microseconds): Microseconds {
    return delay === SHORTEST_DELAY ? 0 : Math.max(this.jitter(), SHORTEST_DELAY - delay);
  }

  set(repeats: boolean, given: unknown, ms: unknown, args: unknown[]): number {
    const callback = this.board.checkCallback(given);
    const delay = delayOf(ms);
    if (delay > 3.1536e15) this.board.fail("Interval is too long (>100 years)");
    const [due, period] = [this.board.micros() + delay, repeats ? delay : undefined];
    this.all.set(++this.lastId, { due, error: this.errorFor(delay), period, callback, args });
    this.changed = true;
    return this.lastId;
  }

  /** With no argument, clears every timer. */
  clear(name: string, ids: unknown[]): void {
    if (ids.length === 0) this.all.clear();
    else if (ids[0] === undefined) this.board.fail(`${name}(undefined) not allowed. Use ${name}() instead`);
    else this.all.delete(ids[0]);
    this.changed = true;
  }

  change(id: unknown, ms: unknown): void {
    const timer = this.all.get(id) ?? this.board.fail("Unknown Interval");
    timer.period = delayOf(ms);
    timer.due = this.board.micros() + timer.period;
    this.changed = true;
  }

  postpone(by: Microseconds): void {
    for (const timer of this.all.values()) timer.due += by;
  }

  /** One idle pass. It reads the clock once, so a timer that a callback sets waits for the next pass. */
  fireDue(): void {
    const { board } = this;
    for (let rest = this.all.entries(), next; (next = rest.next().value);) {
      const [id, timer] = next;
      if (timer.due + timer.error > board.passTime) continue;
      const overdue = board.passTime - timer.due;
      this.changed = false;
      board.call(timer.callback, timer.args);
      if (timer.period === undefined) this.all.delete(id);
      else {
        // From the old due time: so intervals catch up, and changeInterval in its own callback is early.
        timer.due = board.passTime - overdue + timer.period;
        timer.error = this.errorFor(timer.period);
      }
      if (this.changed) rest = this.all.entries();
    }
  }
}
