/**
 * Even a job that never runs takes time to release and to drop. So a task that does harm runs up a debt, and rests
 * until it is paid: its sources move ahead in the queue, and the periods that they pass count as skipped.
 */
import { Code } from "./codes";
import { quotient, whole } from "./integers";
import type { Link } from "./job";
import { periodsAhead, type Kernel } from "./kernel";
import type { Ticks } from "./limits";
import type { SourceRecord, TaskRecord } from "./task";

const enum Debt {
  /** A task may owe half a second without resting, */
  Credit = 5000,
  /** and never rests for more than thirty. */
  Longest = 300000,
}

const enum Price {
  /** Of a task's own loss, in overheads, times the square of its place among the shed. It doubles until a job completes, */
  Waste = 25,
  /** up to two seconds for each place. */
  MostWaste = 20000,
  /** Of another's loss: this many times as long as the task takes to earn that value. */
  Damage = 8,
}

/** @internal */
export interface Debtor extends TaskRecord {
  /** How many periodic ones it has. */
  sources?: number;
  paidAt?: Ticks;
  /** What its last loss cost it, and its count of completed jobs then. */
  price?: Ticks;
  doneAtLoss?: number;
}

/** @internal */
export interface Rests {
  /** Also makes a task a debtor. */
  forgive: (task: Debtor) => void;
  /** For a job of its own. `busy` is how long the plan will yet take. */
  chargeWaste: (task: Debtor, place: number, busy: Ticks) => void;
  /** For another's job of that value. */
  chargeDamage: (task: Debtor, worth: number, most: Ticks) => void;
  /** Ends its rest. */
  recall: (task: Debtor) => void;
}

export function createRests(kernel: Kernel): Rests {
  const { queue, now } = kernel;

  /** Moves each of the task's periodic sources to the last period that begins by `paidAt`, or to its very next. */
  function move(task: Debtor): void {
    let moved: SourceRecord | undefined;
    let link: Link<SourceRecord> = queue;
    for (let left = task.sources!; left > 0 && link.next;) {
      const source = link.next;
      if (source.task === task && source.period !== 0) {
        link.next = source.next;
        source.next = moved;
        moved = source;
        left--;
      } else {
        link = source;
      }
    }
    // The search for a later place goes on from here.
    queue.newest = link === queue ? undefined : (link as SourceRecord);
    while (moved) {
      const source = moved;
      const periods =
        task.paidAt! > now()
          ? whole(Math.max(task.paidAt! - source.due, 0) / source.period)
          : -periodsAhead(source, now());
      moved = source.next;
      source.due += periods * source.period;
      kernel.count(task, Code.Skipped, periods);
      kernel.schedule(source);
    }
  }

  /** The task's periods that would end within `busy` are turned away in any case. */
  function charge(task: Debtor, price: Ticks, busy: Ticks): void {
    const owed = Math.max(task.paidAt!, now() - Debt.Credit) - now() + price;
    const debt = Math.min(busy > task.window ? Math.max(owed, busy) : owed, Debt.Longest);
    task.paidAt = now() + debt;
    if (debt > 0) move(task);
  }

  function forgive(task: Debtor): void {
    task.paidAt = -Debt.Credit;
    task.doneAtLoss = -1;
  }

  return {
    forgive,

    chargeWaste: (task, place, busy) => {
      // Behind a long plan, the loss says nothing of what the task could do afterwards.
      const isRepeat = task.done === task.doneAtLoss && busy < task.window;
      const price = isRepeat ? 2 * task.price! : place * place * Price.Waste * kernel.overhead;
      task.price = Math.min(price, place * Price.MostWaste);
      task.doneAtLoss = task.done;
      charge(task, task.price, busy);
    },

    chargeDamage: (task, worth, most) => {
      const jobs = Math.min(quotient(worth, task.worth + 1) + 1, quotient(most, task.window));
      charge(task, Math.min(Price.Damage * jobs * task.window, most), 0);
    },

    recall: (task) => {
      if (task.paidAt! > now()) {
        forgive(task);
        move(task);
      }
    },
  };
}
