/**
 * The paper's D- and L-Structures: two tournament trees over one pool of job slots.
 *
 * Node 1 is the root, node n plays the winners of 2n and 2n + 1, and the last `size` nodes are the slots'
 * leaves. The shape never changes, so an update is one walk towards the root and nothing is allocated.
 */
import { IS_JS, type Allocate, type Ints } from "../integers";

/** A job's place in the pool, from 1. Slot 0 means no job, and loses every match. */
export type Slot = number;

/** In the caller's unit: the policies only add and compare. */
export type Time = number;

/**
 * @internal
 * @singleton
 */
export interface Pool {
  /** The paper's Current-Task. It is in neither tree, so its latest start may advance as it runs. */
  current: Slot;
  deadline: Ints;
  /** The deadline minus the remaining computation time. */
  latestStart: Ints;
  worth: Ints;
  /** Breaks ties: the lower number wins. */
  arrival: Ints;
  /** Index 1 holds the waiting job with the earliest deadline. */
  byDeadline: Ints;
  /** Index 1 holds the waiting job with the earliest latest start. */
  byLatestStart: Ints;
  /** The job's keys must not change until it is removed, unless every job's move alike. */
  insert: (job: Slot) => void;
  remove: (job: Slot) => void;
}

/** `never` is later than any deadline. */
export function createPool(size: number, allocate: Allocate, never: Time): Pool {
  const beforeLeaves = size - 1;
  const deadline = allocate(size);
  const latestStart = allocate(size);
  const arrival = allocate(size);
  const byDeadline = allocate(2 * size, true);
  const byLatestStart = allocate(2 * size, true);
  // Where there are no bit operators, looking a neighbour up is much faster than dividing.
  const parents = IS_JS ? byDeadline : allocate(2 * size, true);
  const siblings = IS_JS ? byDeadline : allocate(2 * size, true);
  if (!IS_JS) {
    for (let node = 1; node <= 2 * size; node++) {
      parents[node] = Math.floor(node / 2);
      siblings[node] = node + 1 - (node % 2) * 2;
    }
  }
  deadline[0] = latestStart[0] = never;

  /** @inline */
  function parentOf(node: number): number {
    return IS_JS ? node >> 1 : parents[node];
  }

  /** @inline */
  function siblingOf(node: number): number {
    return IS_JS ? node ^ 1 : siblings[node];
  }

  /** @inline */
  function beats(keys: Ints, job: Slot, rival: Slot): boolean {
    return keys[job] < keys[rival] || (keys[job] === keys[rival] && arrival[job] < arrival[rival]);
  }

  /**
   * Moves a job up from its leaf for as long as it wins.
   * @inline js
   */
  function climb(tree: Ints, keys: Ints, job: Slot): void {
    let node = beforeLeaves + job;
    do {
      tree[node] = job;
      node = parentOf(node);
    } while (node !== 0 && beats(keys, job, tree[node]));
  }

  function insert(job: Slot): void {
    climb(byDeadline, deadline, job);
    climb(byLatestStart, latestStart, job);
  }

  /** Empties a job's leaf, and replays both trees' matches from there to the root in one walk. */
  function remove(job: Slot): void {
    let node = beforeLeaves + job;
    byDeadline[node] = byLatestStart[node] = 0;
    let sibling = siblingOf(node);
    let earliest = byDeadline[sibling];
    let mostUrgent = byLatestStart[sibling];
    for (;;) {
      node = parentOf(node);
      byDeadline[node] = earliest;
      byLatestStart[node] = mostUrgent;
      if (node < 2) break;
      sibling = siblingOf(node);
      let rival = byDeadline[sibling];
      if (beats(deadline, rival, earliest)) earliest = rival;
      rival = byLatestStart[sibling];
      if (beats(latestStart, rival, mostUrgent)) mostUrgent = rival;
    }
  }

  return {
    current: 0,
    deadline,
    latestStart,
    worth: allocate(size),
    arrival,
    byDeadline,
    byLatestStart,
    insert,
    remove,
  };
}
