/** The chip's watchdog timer. It runs out even in the middle of a callback, and nothing but a restart stops it. */
import type { Microseconds } from "../../../model";
import type { VirtualEspruino } from "../board";
import { toMicroseconds } from "../timeline";

export class Watchdog {
  /** In ms. */
  timeout = Infinity;
  /** Whether the event loop kicks it, so that only a pass that is too long lets it run out. */
  isAutomatic = true;
  private kickedAt: Microseconds = 0;
  /** When it will next be looked at. */
  private alarm: Microseconds = Infinity;

  constructor(private readonly board: VirtualEspruino) {}

  enable(timeout: number, isAutomatic = true): void {
    Object.assign(this, { timeout, isAutomatic });
    this.kick();
    this.arm();
  }

  kick(): void {
    this.kickedAt = this.board.micros();
  }

  /** The next `ms` do not count. */
  pause(ms: number): void {
    this.kickedAt += toMicroseconds(ms);
  }

  /** Before each callback, since an automatic one sets no alarm while the board is idle. */
  arm(): void {
    const due = this.kickedAt + toMicroseconds(this.timeout);
    if (due >= this.alarm) return;
    this.alarm = due;
    this.board.interrupt(due / 1000, () => due === this.alarm && this.ring());
  }

  private ring(): void {
    const { board, timeout } = this;
    this.alarm = Infinity;
    if (this.isAutomatic && !board.running) return;
    if (board.micros() < this.kickedAt + toMicroseconds(timeout)) this.arm();
    else
      board.halt(`watchdog: ${this.isAutomatic ? "a callback ran" : "nothing kicked it"} for ${timeout} ms`);
  }
}
