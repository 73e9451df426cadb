/** Follows jsiIdle in Espruino's jsinteractive.c, and the timer functions in jswrap_interactive.c. */
import type { Microseconds } from "../../model";
import { type Callback, checkCallback, type Interpreter } from "./interpreter";
import { toMicroseconds } from "./timeline";

export const SHORTEST_DELAY: Microseconds = 100;

interface Timer {
  id: number;
  due: Microseconds;
  /** How much later than `due` it really fires. */
  error: Microseconds;
  period?: Microseconds;
  callback: Callback;
  args: unknown[];
}

export class Timers {
  /** In order of creation, which is the order in which overdue timers fire. */
  private list: Timer[] = [];
  private lastId = 0;
  private changed = false;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly jitter: () => Microseconds,
  ) {}

  get pending(): number {
    return this.list.length;
  }

  /** Each timer's function, with its arguments. */
  get callbacks(): unknown[][] {
    return this.list.map(({ callback, args }) => [callback, ...args]);
  }

  get next(): Microseconds {
    let next = Infinity;
    for (const timer of this.list) next = Math.min(next, timer.due + timer.error);
    return next;
  }

  private static delay(ms: unknown): Microseconds {
    return Math.max(toMicroseconds(Number(ms)) || 0, SHORTEST_DELAY);
  }

  /** The shortest delay only yields: the board does not sleep, so it cannot wake early or late. */
  private errorFor(delay: Microseconds): Microseconds {
    return delay === SHORTEST_DELAY ? 0 : Math.max(this.jitter(), SHORTEST_DELAY - delay);
  }

  set(repeats: boolean, callback: unknown, ms: unknown, args: unknown[]): number {
    checkCallback(this.interpreter, callback);
    const delay = Timers.delay(ms);
    if (delay > 3.1536e15) this.interpreter.fail("Interval is too long (>100 years)");
    this.list.push({
      id: ++this.lastId,
      due: this.interpreter.timeline.now + delay,
      error: this.errorFor(delay),
      period: repeats ? delay : undefined,
      callback,
      args,
    });
    this.changed = true;
    return this.lastId;
  }

  /** With no argument, clears every timer. */
  clear(name: string, ids: unknown[]): void {
    if (ids.length > 0 && ids[0] === undefined) {
      this.interpreter.fail(`${name}(undefined) not allowed. Use ${name}() instead`);
    }
    if (ids.length === 0) this.list = [];
    else this.remove(ids[0]);
    this.changed = true;
  }

  private remove(id: unknown): void {
    const index = this.list.findIndex((timer) => timer.id === id);
    if (index >= 0) this.list.splice(index, 1);
  }

  change(id: unknown, ms: unknown): void {
    const timer = this.list.find((timer) => timer.id === id) ?? this.interpreter.fail("Unknown Interval");
    timer.period = Timers.delay(ms);
    timer.due = this.interpreter.timeline.now + timer.period;
    this.changed = true;
  }

  postpone(by: Microseconds): void {
    for (const timer of this.list) timer.due += by;
  }

  /** One idle pass. It reads the clock once, so a timer that a callback sets waits for the next pass. */
  fireDue(passTime: () => Microseconds): void {
    for (let index = 0; index < this.list.length; index++) {
      const timer = this.list[index];
      if (timer.due + timer.error > passTime()) continue;
      const overdue = passTime() - timer.due;
      this.changed = false;
      this.interpreter.call(timer.callback, timer.args);
      if (timer.period === undefined) {
        this.remove(timer.id);
        index--;
      } else {
        // From the old due time: so intervals catch up, and changeInterval in its own callback is early.
        timer.due = passTime() - overdue + timer.period;
        timer.error = this.errorFor(timer.period);
      }
      if (this.changed) index = -1;
    }
  }
}
