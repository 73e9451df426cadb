/**
 * The paper's D- and L-Structures: two tournament trees over the job slots, for pools of many.
 *
 * Node 1 is the root, node n plays the winners of 2n and 2n + 1, and the last `size` nodes are the slots'
 * leaves. The shape never changes, so an update is one walk towards the root and nothing is allocated.
 */
import { IS_JS } from "../language";
import { unlink, type Link } from "../list";
import type { Contender, Structure } from "./policy";
import { enlist, mostUrgentIn } from "./pool";

const enum Listed {
  /** This many jobs wait in a list, and only the rest in the trees. */
  Most = 8,
}

type Entrant = Contender | false | undefined;

function earlier(job: Entrant, other: Entrant): Entrant {
  if (job && (!other || job.due < other.due || (job.due === other.due && job.handle < other.handle)))
    return job;
  return other;
}

function moreUrgent(job: Entrant, other: Entrant): Entrant {
  if (!job || !other) return job || other;
  const lag = job.due - job.need - (other.due - other.need);
  return ((lag < 0 || (lag === 0 && job.handle < other.handle)) && job) || other;
}

export function createTrees(size: number): Structure {
  const few: Link<Contender> = {};
  let room: number = Listed.Most;
  const byDeadline: Record<number, Entrant> = {};
  const byLatestStart: Record<number, Entrant> = {};
  for (let node = 1; node <= 2 * size; node++) byDeadline[node] = byLatestStart[node] = false;

  /** Puts a job, or none, into a slot's leaf, and replays both trees' matches from there to the root. */
  function replay(slot: number, earliest: Entrant): void {
    let urgent = earliest;
    for (let node = size - 1 + slot; node > 0; node = IS_JS ? node >> 1 : Math.floor(node / 2)) {
      byDeadline[node] = earliest;
      byLatestStart[node] = urgent;
      const sibling = IS_JS ? node ^ 1 : node + 1 - (node % 2) * 2;
      const rival = byDeadline[sibling];
      if (rival) {
        earliest = earlier(earliest, rival);
        urgent = moreUrgent(urgent, byLatestStart[sibling]);
      }
    }
  }

  return {
    insert: (pool, job) => {
      if (room === 0) {
        replay(job.slot, job);
      } else {
        room--;
        enlist(few, job);
      }
      pool.next = earlier(job, pool.next) as Contender;
    },

    remove: (pool, job) => {
      if (unlink(few, job)) room++;
      else replay(job.slot, false);
      pool.next = earlier(byDeadline[1], few.next) as Contender | undefined;
    },

    mostUrgent: () => moreUrgent(byLatestStart[1], mostUrgentIn(few)) as Contender | undefined,
  };
}
