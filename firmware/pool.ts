/**
 * The paper's D- and L-Structures: two tournament trees over one pool of job slots.
 *
 * Node 1 is the root, node n plays the winners of 2n and 2n + 1, and the last `size` nodes are the slots'
 * leaves. The shape never changes, so an update is one walk towards the root and nothing is allocated.
 */
import type { Allocate, Ints } from "./integers";

/** A job's place in the pool, from 1. Slot 0 means no job, and loses every match. */
export type Slot = number;

/** In the caller's unit: the policies only add and compare. */
export type Time = number;

/** @internal */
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
  const deadline = allocate(size);
  const latestStart = allocate(size);
  const arrival = allocate(size);
  const byDeadline = allocate(2 * size - 1, true);
  const byLatestStart = allocate(2 * size - 1, true);
  const beforeLeaves = size - 1;
  deadline[0] = never;
  latestStart[0] = never;

  /**
   * Moves a job up from its leaf for as long as it wins.
   * @inline
   */
  function climb(tree: Ints, keys: Ints, job: Slot): void {
    const key = keys[job];
    let node = beforeLeaves + job;
    do {
      tree[node] = job;
      node >>= 1;
    } while (
      node > 0 &&
      key <= keys[tree[node]] &&
      (key < keys[tree[node]] || arrival[job] < arrival[tree[node]])
    );
  }

  /**
   * Empties a job's leaf, and replays the matches that it had won.
   * @inline
   */
  function replay(tree: Ints, keys: Ints, job: Slot): void {
    let node = beforeLeaves + job;
    let winner = 0;
    while (tree[node] === job) {
      tree[node] = winner;
      // At the root this reads node 0, which is always empty and so ends the walk.
      const rival = tree[node ^ 1];
      if (keys[rival] <= keys[winner] && (keys[rival] < keys[winner] || arrival[rival] < arrival[winner])) {
        winner = rival;
      }
      node >>= 1;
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
    insert: (job) => {
      climb(byDeadline, deadline, job);
      climb(byLatestStart, latestStart, job);
    },
    remove: (job) => {
      replay(byDeadline, deadline, job);
      replay(byLatestStart, latestStart, job);
    },
  };
}
