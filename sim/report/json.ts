/** The result of `sim --json`, one job to a line. */
import { inUserUnits, type Ending, type Job, type Observer, type Points, type Run } from "../model";

type Write = (text: string) => void;

const PIECE = 2 ** 15;

/** Writes the members of "jobs" in pieces of a size that suits a pipe. */
function createList(write: Write): { add(ending: Ending): void; close(after: string): void } {
  let text = '"jobs": [';
  let separator = "\n";
  return {
    add({ job, outcome, at }) {
      text += `${separator}  {"id": ${JSON.stringify(job.id)}, "outcome": "${outcome}", "at": ${inUserUnits(at)}}`;
      separator = ",\n";
      if (text.length < PIECE) return;
      write(text);
      text = "";
    },
    close: (after) => write(`${text}\n]${after}`),
  };
}

const totals = (value: Points, offered: Points) =>
  `"value": ${inUserUnits(value)}, "offered": ${inUserUnits(offered)}`;

/** Jobs follow `order` if it is given, and otherwise the order of release. */
export function writeJson(run: Run, write: Write, order?: Job[]): void {
  let { endings } = run;
  if (order) {
    const byId = new Map(endings.map((ending) => [ending.job.id, ending]));
    endings = order.flatMap(({ id }) => byId.get(id) ?? []);
  }
  write(`{${totals(run.value, run.offered)}, `);
  const list = createList(write);
  for (const ending of endings) list.add(ending);
  list.close("}\n");
}

interface Waiting {
  ending?: Ending;
  next?: Waiting;
}

/**
 * The same while a run goes on, so the totals come last. Jobs are in order of release: each is held only
 * until those released before it have ended.
 */
export function streamJson(write: Write): Observer & { close(): void } {
  const alive = new Map<Job, Waiting>();
  let written: Waiting = {};
  let newest = written;
  let value = 0;
  let offered = 0;
  write("{");
  const list = createList(write);
  return {
    released(job) {
      newest = newest.next = { ending: undefined, next: undefined };
      alive.set(job, newest);
      offered += job.value;
    },
    ended(ending) {
      if (ending.outcome === "completed") value += ending.job.value;
      alive.get(ending.job)!.ending = ending;
      alive.delete(ending.job);
      for (let next = written.next; next?.ending; next = next.next) {
        list.add(next.ending);
        // Otherwise one old link would keep every later one from being collected young.
        written.next = undefined;
        written = next;
      }
    },
    close: () => list.close(`, ${totals(value, offered)}}\n`),
  };
}
