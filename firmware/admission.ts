/**
 * Triage's use of what `every` tells, once there is an overload. The periodic tasks are ranked by value per time, and admitted in that order
 * while their load fits. The rest are shed: their jobs get only the time that the plan leaves free.
 *
 * Declared loads can be wrong, so losses count too. When an admitted task loses a job, those below it are shed for
 * a while. Those that were shed already rest.
 */
import { exceeds, IS_JS, quotient } from "./integers";
import type { Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import { createRests, type Debtor } from "./rests";
import type { SourceRecord, TaskRecord } from "./task";

const enum Load {
  Full = 10000,
  /** Ranking takes about one overhead for each task, and may have one part in this many of the processor. */
  RankingShare = 10,
}

const enum Hold {
  /** A loss that soon comes again sheds the others for this many times longer, */
  Growth = 8,
  /** up to a minute. */
  Longest = 600000,
  /** How many shed tasks may be made to rest for one loss. */
  Blamed = 3,
}

/**
 * A task that is periodic, or has been.
 * @internal
 */
export interface Ranked extends Debtor {
  /** Absent unless it is shed. From 1, for the densest of those. */
  place?: number;
  /** Of all its sources. */
  load?: number;
}

/** @internal */
export interface Admission {
  /** The queue's count of changes, as of the last ranking. */
  seenChanges: number;
  /** Brings each task's `place` up to date. */
  review: () => void;
}

/** `busy` tells how long the plan will yet take. */
export function createAdmission(kernel: Kernel, busy: () => Ticks): Admission {
  const { queue, overhead, releaseOverhead, scheduler } = kernel;
  const rests = createRests(kernel);
  /** Critical tasks first, and then the densest. */
  const ranked: Ranked[] = [];
  let totalLoad = 0;
  /** The admitted task whose loss has shed all below it, for `hold`. */
  let loser: Ranked | undefined;
  let lastLoser: Ranked | undefined;
  let hold: Ticks = 0;
  let heldUntil: Ticks = 0;
  let rankAgainAt: Ticks = 0;
  let now: Ticks = 0;

  /** @inline */
  function need(task: TaskRecord): Ticks {
    return task.reserve + releaseOverhead;
  }

  /** Never rounded up, so that a set which fits is not shed. A task that cannot fit even alone takes no time. */
  function loadOf(task: TaskRecord, period: Ticks): number {
    const time = task.cost > task.window ? 0 : Math.min(need(task), period);
    return time < 20 * Load.Full
      ? quotient(time * Load.Full, period)
      : quotient(time, quotient(period, Load.Full) + 1);
  }

  function outranks(task: TaskRecord, other: TaskRecord): unknown {
    return (
      !other.isCritical &&
      (task.isCritical ||
        (IS_JS
          ? task.worth / need(task) > other.worth / need(other)
          : exceeds(task.worth, need(task), other.worth, need(other))))
    );
  }

  /** By insertion, since the order seldom changes. */
  function sort(): void {
    for (let count = 1; count < ranked.length; count++) {
      const task = ranked[count];
      let index = count;
      for (; index > 0 && outranks(task, ranked[index - 1]); index--) ranked[index] = ranked[index - 1];
      ranked[index] = task;
    }
  }

  function shed(): void {
    let room: number = Load.Full;
    let load = 0;
    let place = 0;
    for (let index = 0; index < ranked.length; index++) {
      const task = ranked[index];
      // The first is admitted whatever its load.
      const isShed = load > 0 && task.load! > 0 && load + task.load! > room && !task.isCritical;
      task.place = isShed ? ++place : undefined;
      load += task.load!;
      if (task === loser) room = 0;
    }
  }

  /** @inline */
  function woundBack(time: Ticks): Ticks {
    return Math.max(time, 0) - Limit.Wrap;
  }

  /** Only the six-hour wind-back takes the clock far back. */
  function readClock(): void {
    if (kernel.now() < now - Hold.Longest) {
      heldUntil = woundBack(heldUntil);
      rankAgainAt = woundBack(rankAgainAt);
      for (let index = 0; index < ranked.length; index++)
        ranked[index].paidAt = woundBack(ranked[index].paidAt!);
    }
    now = kernel.now();
  }

  /** The least dense of the shed tasks that are not resting pay for an admitted task's job. */
  function blame(worth: number): void {
    let left: number = Hold.Blamed;
    for (let index = ranked.length - 1; index > 0 && left > 0; index--) {
      const task = ranked[index];
      if (task.place && task.paidAt! <= now && task.worth < worth) {
        rests.chargeDamage(task, worth, hold);
        left--;
      }
    }
  }

  function noteLoss(task: Ranked): void {
    readClock();
    if (task.place) return rests.chargeWaste(task, task.place, busy());
    if (now >= heldUntil) {
      // A transient, such as a stall, must not keep a set that fits from running by deadline.
      const least = totalLoad > Load.Full ? Hold.Longest : 2 * Math.min(task.window, Hold.Longest);
      const isRepeat = task === lastLoser && now - heldUntil < hold + least;
      hold = Math.min(Math.max(isRepeat ? hold * Hold.Growth : 0, least), Hold.Longest);
      heldUntil = now + hold;
    }
    blame(task.worth);
    if (task !== loser) {
      loser = lastLoser = task;
      shed();
    }
  }

  function enrol(task: Ranked): void {
    const { dropped } = task;
    ranked.push(task);
    rests.forgive(task);
    task.load = task.sources = 0;
    task.dropped = (reason, argument) => {
      if (reason === "missed" || reason === "rejected" || reason === "full") noteLoss(task);
      if (dropped) dropped(reason, argument);
    };
  }

  function weigh(): void {
    totalLoad = 0;
    for (let index = 0; index < ranked.length; index++) ranked[index].load = ranked[index].sources = 0;
    for (let source = queue.next; source.next; source = source.next) {
      if (source.period !== 0) {
        const task: Ranked = source.task;
        const load = loadOf(task, source.period);
        if (task.load === undefined) enrol(task);
        task.sources!++;
        task.load! += load;
        totalLoad += load;
      }
    }
  }

  const admission: Admission = {
    seenChanges: 0,
    review: () => {
      readClock();
      const hasChanged = queue.changes !== admission.seenChanges && now >= rankAgainAt;
      if (hasChanged) {
        admission.seenChanges = queue.changes;
        const before = totalLoad;
        weigh();
        if (before > Load.Full && totalLoad <= Load.Full) heldUntil = hold = 0;
        sort();
        rankAgainAt = now + ranked.length * overhead * Load.RankingShare;
      }
      const isHoldOver = loser && now >= heldUntil;
      if (isHoldOver) loser = undefined;
      if (hasChanged || isHoldOver) shed();
      for (let index = 0; hasChanged && index < ranked.length; index++) {
        if (!ranked[index].place) rests.recall(ranked[index]);
      }
    },
  };

  // A source that ends or slows down makes room, perhaps with no job for the policy to see. `setPeriod` cancels too.
  const { cancel } = scheduler;
  let reminder: SourceRecord | undefined;
  scheduler.cancel = (handle) => {
    const wasAlive = cancel(handle);
    if (
      wasAlive &&
      !reminder &&
      queue.changes !== admission.seenChanges &&
      (loser || totalLoad > Load.Full)
    ) {
      readClock();
      reminder = {
        due: Math.max(now + 1, rankAgainAt),
        period: 0,
        task: ranked[0],
        fire: () => {
          reminder = undefined;
          admission.review();
        },
      };
      kernel.schedule(reminder);
    }
    return wasAlive;
  };
  return admission;
}
