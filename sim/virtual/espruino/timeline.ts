import type { Microseconds } from "../../model";
import { search } from "../../search";

export const toMicroseconds = (ms: number): Microseconds => Math.round(ms * 1000);

/** Virtual time, and the things that happen at an exact moment whatever the script is doing. */
export class Timeline {
  private time: Microseconds = 0;
  private events: { time: Microseconds; fire: () => void }[] = [];
  /** Events before this one have fired. */
  private first = 0;

  /** `spent` gives the time that code has taken since it was last called. */
  constructor(private readonly spent: () => Microseconds) {}

  get now(): Microseconds {
    this.settle();
    return this.time;
  }

  /** Catches up with the code that has run. */
  settle(): void {
    const spent = this.spent();
    if (spent > 0) this.advance(this.time + spent);
  }

  /** When the next event is due. */
  get next(): Microseconds {
    return this.first < this.events.length ? this.events[this.first].time : Infinity;
  }

  /** Events at one time fire in the order in which they were scheduled. */
  schedule(time: Microseconds, fire: () => void): void {
    const place = search(this.events, (event) => event.time > time, this.first);
    if (place === this.first && place > 0) this.events[--this.first] = { time, fire };
    else this.events.splice(place, 0, { time, fire });
  }

  advance(to: Microseconds): void {
    while (this.next <= to) {
      const event = this.events[this.first++];
      if (this.first > 1024 && this.first * 2 > this.events.length) {
        this.events = this.events.slice(this.first);
        this.first = 0;
      }
      this.time = Math.max(this.time, event.time);
      event.fire();
    }
    this.time = Math.max(this.time, to);
  }
}
