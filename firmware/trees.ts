/**
 * The paper's D- and L-Structures: two tournament trees over the job slots, for pools of many.
 *
 * Node 1 is the root, node n plays the winners of 2n and 2n + 1, and the last `size` nodes are the slots'
 * leaves. The shape never changes, so an update is one walk towards the root and nothing is allocated.
 */
import { IS_JS, whole } from "./integers";
import { delist, enlist, isDueBefore, isMoreUrgent, type BySlot, type JobRecord, type Time } from "./job";
import type { Pool } from "./pool";

const enum Listed {
  /** This many jobs wait in the list, and only the rest in the trees. */
  Most = 8,
}

export interface TreesModule {
  create: (few: Pool, size: number, never: Time) => Pool;
}

/** Makes a pool for any number of jobs, from an empty one for a few. */
export function addTrees(few: Pool, size: number, never: Time): Pool {
  const byDeadline: BySlot<JobRecord | false> = [];
  const byLatestStart: BySlot<JobRecord | false> = [];
  for (let node = 1; node <= 2 * size; node++) byDeadline[node] = byLatestStart[node] = false;
  let room: number = Listed.Most;

  /** Puts a job, or none, into a leaf, and replays both trees' matches from there to the root. */
  function replay(node: number, earliest: JobRecord | false): void {
    let urgent = earliest;
    for (;;) {
      byDeadline[node] = earliest;
      byLatestStart[node] = urgent;
      if (node < 2) break;
      const sibling = IS_JS ? node ^ 1 : node + 1 - (node % 2) * 2;
      let rival = byDeadline[sibling];
      if (rival) {
        if (!earliest || isDueBefore(rival, earliest)) earliest = rival;
        rival = byLatestStart[sibling] as JobRecord;
        if (!urgent || isMoreUrgent(rival, urgent)) urgent = rival;
      }
      node = whole(node / 2);
    }
  }

  const many: Pool = {
    soonest: never,

    insert: (job) => {
      if (room === 0) {
        replay(size - 1 + job.slot, job);
      } else {
        room--;
        enlist(few, job);
      }
      if (job.latestStart < many.soonest) many.soonest = job.latestStart;
      if (!many.next || isDueBefore(job, many.next)) many.next = job;
    },

    remove: (job) => {
      if (delist(few, job)) room++;
      else replay(size - 1 + job.slot, false);
      const first = byDeadline[1];
      many.next = first && !(few.next && isDueBefore(few.next, first)) ? first : few.next;
    },

    advance: () => {
      many.current = many.next;
      if (many.next) many.remove(many.next);
    },

    mostUrgent: () => {
      let best = few.mostUrgent();
      const first = byLatestStart[1];
      if (first && !(best && isMoreUrgent(best, first))) best = first;
      many.soonest = best ? best.latestStart : never;
      return best;
    },
  };
  return many;
}
