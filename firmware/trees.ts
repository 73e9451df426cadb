/**
 * The paper's D- and L-Structures: two tournament trees over the job slots, for pools of many.
 *
 * Node 1 is the root, node n plays the winners of 2n and 2n + 1, and the last `size` nodes are the slots'
 * leaves. The shape never changes, so an update is one walk towards the root and nothing is allocated.
 * Slot 0 means no job, and loses every match.
 */
import { IS_JS, whole, type Allocate, type Ints } from "./integers";
import { isDueBefore, isMoreUrgent, type BySlot, type JobRecord, type Time } from "./job";
import type { Pool } from "./pool";

const enum Place {
  Nowhere,
  List,
  Trees,
}

const enum Listed {
  /** This many jobs wait in the list, and only the rest in the trees. */
  Most = 8,
}

/** Makes a pool for any number of jobs, from an empty one for a few. */
export function addTrees(
  few: Pool,
  jobs: BySlot<JobRecord>,
  size: number,
  allocate: Allocate,
  never: Time,
): Pool {
  // Copies of the keys, because Espruino finds a job by its slot only by walking an array.
  const deadlines = allocate(size);
  const latestStarts = allocate(size);
  const arrivals = allocate(size);
  const places = allocate(size, true);
  const byDeadline = allocate(2 * size, true);
  const byLatestStart = allocate(2 * size, true);
  let room: number = Listed.Most;
  deadlines[0] = latestStarts[0] = never;

  /** @inline */
  function parentOf(node: number): number {
    return IS_JS ? node >> 1 : whole(node / 2);
  }

  /** @inline */
  function siblingOf(node: number): number {
    return IS_JS ? node ^ 1 : node + 1 - (node % 2) * 2;
  }

  /** @inline */
  function winner(keys: Ints, slot: number, rival: number): number {
    return keys[slot] < keys[rival] || (keys[slot] === keys[rival] && arrivals[slot] < arrivals[rival])
      ? slot
      : rival;
  }

  /** Puts a slot, or 0, into a leaf, and replays both trees' matches from there to the root. */
  function replay(node: number, earliest: number): void {
    let urgent = earliest;
    for (;;) {
      byDeadline[node] = earliest;
      byLatestStart[node] = urgent;
      if (node < 2) break;
      let rival = byDeadline[siblingOf(node)];
      if (rival !== 0) {
        earliest = winner(deadlines, earliest, rival);
        rival = byLatestStart[siblingOf(node)];
        urgent = winner(latestStarts, urgent, rival);
      }
      node = parentOf(node);
    }
  }

  function findNext(): void {
    const first = byDeadline[1] !== 0 && jobs[byDeadline[1]];
    many.next = first && !(few.next && isDueBefore(few.next, first)) ? first : few.next;
  }

  const many: Pool = {
    next: undefined,
    current: undefined,
    soonest: never,

    insert: (job) => {
      const { slot } = job;
      if (room > 0) {
        room--;
        places[slot] = Place.List;
        few.insert(job);
      } else {
        places[slot] = Place.Trees;
        deadlines[slot] = job.deadline;
        latestStarts[slot] = job.latestStart;
        arrivals[slot] = job.arrival;
        replay(size - 1 + slot, slot);
      }
      if (job.latestStart < many.soonest) many.soonest = job.latestStart;
      if (!many.next || isDueBefore(job, many.next)) many.next = job;
    },

    remove: (job) => {
      const { slot } = job;
      if (places[slot] === Place.List) {
        room++;
        few.remove(job);
      } else if (places[slot] === Place.Trees) {
        replay(size - 1 + slot, 0);
      }
      places[slot] = Place.Nowhere;
      findNext();
    },

    mostUrgent: () => {
      const listed = few.mostUrgent();
      const first = byLatestStart[1] !== 0 && jobs[byLatestStart[1]];
      const best = first && !(listed && isMoreUrgent(listed, first)) ? first : listed;
      many.soonest = best ? best.latestStart : never;
      return best;
    },

    windBack: (by) => {
      for (let slot = 1; slot <= size; slot++) {
        if (places[slot] === Place.Trees) {
          deadlines[slot] -= by;
          latestStarts[slot] -= by;
        }
      }
    },
  };
  return many;
}
