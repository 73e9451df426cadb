/** The result of `sim --json`, one job to a line. */
import { inUserUnits } from "../model";
import type { Job, Microseconds, Observer, Outcome, Points, Run, Workload } from "../model";
import type { PeriodicJob } from "../workload/periodic";

/** Must be done with the bytes when it returns. */
type Write = (bytes: Uint8Array) => void;

const PIECE = 2 ** 16;
/** Past a piece there is room for one more job with such an id, even if all of it needs escapes. */
const LONGEST_ID = 1000;
const [QUOTE, BACKSLASH, POINT, ZERO] = [...'"\\.0'].map((sign) => sign.charCodeAt(0));

/** Writes bytes directly, because joining strings and formatting doubles would take most of a long run. */
class JobWriter {
  private readonly bytes = Buffer.allocUnsafe(PIECE + 8 * LONGEST_ID);
  private length = 0;
  private opening = '\n  {"id": ';

  constructor(private readonly write: Write) {}

  add(id: string, outcome: Outcome, at: Microseconds): void {
    if (this.length > PIECE) this.flush();
    this.ascii(this.opening);
    this.opening = ',\n  {"id": ';
    this.string(id);
    this.ascii(', "outcome": "');
    this.ascii(outcome);
    this.ascii('", "at": ');
    this.thousandths(Math.round(at));
    this.ascii("}");
  }

  /** Any text, at the price of a write. */
  text(text: string): void {
    this.flush();
    this.write(Buffer.from(text));
  }

  private flush(): void {
    this.write(this.bytes.subarray(0, this.length));
    this.length = 0;
  }

  private ascii(text: string): void {
    const { bytes, length } = this;
    for (let index = 0; index < text.length; index++) bytes[length + index] = text.charCodeAt(index);
    this.length += text.length;
  }

  private string(text: string): void {
    const { bytes, length } = this;
    if (text.length > LONGEST_ID) return this.text(JSON.stringify(text));
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 32 || code > 126 || code === QUOTE || code === BACKSLASH) {
        this.length += bytes.write(JSON.stringify(text), length);
        return;
      }
      bytes[length + 1 + index] = code;
    }
    bytes[length] = bytes[length + 1 + text.length] = QUOTE;
    this.length += text.length + 2;
  }

  private thousandths(number: number): void {
    const whole = Math.floor(number / 1000);
    let digits = 1;
    for (let power = 10; power <= whole; power *= 10) digits++;
    for (let rest = whole, place = digits - 1; place >= 0; place--) {
      const next = Math.floor(rest / 10);
      this.bytes[this.length + place] = ZERO + rest - 10 * next;
      rest = next;
    }
    this.length += digits;
    let fraction = (number - whole * 1000) | 0;
    if (fraction > 0) this.bytes[this.length++] = POINT;
    for (; fraction > 0; fraction = (fraction % 100) * 10)
      this.bytes[this.length++] = ZERO + ((fraction / 100) | 0);
  }
}

const totals = (value: Points, offered: Points) =>
  `"value": ${inUserUnits(value)}, "offered": ${inUserUnits(offered)}`;

/** Jobs follow `order` if it is given, and otherwise the order of release. `more` has further keys. */
export function writeJson(run: Run, write: Write, order?: Job[], more: object = {}): void {
  let { endings } = run;
  if (order) {
    const byId = new Map(endings.map((ending) => [ending.job.id, ending]));
    endings = order.flatMap(({ id }) => byId.get(id) ?? []);
  }
  const list = new JobWriter(write);
  list.text(`{${totals(run.value, run.offered)}, "jobs": [`);
  for (const { job, outcome, at } of endings) list.add(job.id, outcome, at);
  const rest = Object.entries(more).map(([key, value]) => `,\n"${key}": ${JSON.stringify(value)}`);
  list.text(`\n]${rest.join("")}}\n`);
}

/**
 * The same for a task table while it runs, so the totals come last. A fate waits in a ring until every
 * earlier job has ended, and a second pass over the table then supplies its id: no object is kept for it.
 */
export function streamJson(table: Workload, write: Write): Observer & { close(): void } {
  const nextJob = table.open();
  let outcomes = new Array<Outcome | undefined>(1024);
  let times = new Float64Array(outcomes.length);
  let written = 0;
  let value = 0;
  let offered = 0;
  const list = new JobWriter(write);
  list.text('{"jobs": [');
  return {
    ended({ job, outcome, at }) {
      const { serial } = job as PeriodicJob;
      while (serial - written >= outcomes.length) {
        // Two copies put each waiting fate at its new place, and the stale one is then cleared.
        const size = outcomes.length;
        outcomes = outcomes.concat(outcomes);
        times = Float64Array.from(outcomes, (_, index) => times[index % size]);
        for (let free = size; free < 2 * size; free++) outcomes[(written + free) % (2 * size)] = undefined;
      }
      const mask = outcomes.length - 1;
      outcomes[serial & mask] = outcome;
      times[serial & mask] = at;
      offered += job.value;
      if (outcome === "completed") value += job.value;
      for (let ready; (ready = outcomes[written & mask]); written++) {
        list.add(nextJob()!.id, ready, times[written & mask]);
        outcomes[written & mask] = undefined;
      }
    },
    close: () => list.text(`\n], ${totals(value, offered)}}\n`),
  };
}
