/** The job slots, and the places in which the runtime keeps a live job. */
import { IS_JS } from "../integers";
import { emptyJob, type BySlot, type JobRecord, type Link } from "../job";
import { Limit } from "../limits";
import { createListPool, needsTrees, type Pool } from "../pool";
import { allocate, load } from "../port";
import type { TreesModule } from "../trees";
import { options, size } from "./settings";

/**
 * Lua has a record for every slot, from the start. On Espruino every member takes a block and all blocks are alike,
 * so there a record exists only while its job is alive.
 */
export const jobs: BySlot<JobRecord> = [];
/** The first free slot, or 0. One is always free, except while a newcomer is being weighed. */
export let free = 0;
export const nextFree = allocate(size, true);
while (free < size) {
  nextFree[free + 1] = free;
  free++;
  if (!IS_JS) jobs[free] = emptyJob(free);
}

/** Released or woken, and not yet shown to the policy. In order of arrival. */
export const arrivals: Link = { next: undefined };
/** Those that have used up their cost, by deadline. They run when the policy has nothing to run. */
export const overrunning: Link = { next: undefined };

const few = createListPool(Limit.Never);
let trees: unknown;
if (needsTrees(size, options.policy)) {
  try {
    trees = load("trees");
  } catch {
    // The list makes the same decisions, in more time.
  }
}
/** The jobs that the policy holds. */
export const pool: Pool = trees ? (trees as TreesModule).create(few, size, Limit.Never) : few;

/** @inline */
export function jobIn(slot: number): JobRecord | undefined {
  return IS_JS ? jobs[slot] : jobs[slot].task && jobs[slot];
}

/**
 * Whether a job can be released without filling the pool.
 * @inline
 */
export function hasRoom(): boolean {
  return IS_JS ? !!nextFree[free] : nextFree[free] !== 0;
}

/** @inline */
export function takeSlot(): void {
  free = nextFree[free];
}

/** @inline */
export function freeSlot(job: JobRecord): void {
  nextFree[job.slot] = free;
  free = job.slot;
  if (IS_JS) delete jobs[free];
  else job.task = job.argument = undefined;
}
