/** The job slots, and the places in which the runtime keeps a live job. */
import { IS_JS } from "../integers";
import { emptyJob, type BySlot, type JobRecord, type Link } from "../job";
import { Limit } from "../limits";
import { createListPool, Few, type Pool } from "../pool";
import { load } from "../port";
import type { TreesModule } from "../trees";
import { size } from "./settings";

/** The first of the free slots. One is always free, except while a newcomer is being weighed. */
export let free: JobRecord | undefined;
export const jobs: BySlot<JobRecord> = [];
for (let slot = 1; slot <= size; slot++) {
  free = IS_JS ? ({ next: free, slot } as JobRecord) : emptyJob(slot, free);
  jobs[slot] = free;
}

/** Released or woken, and not yet shown to the policy. In order of arrival. */
export const arrivals: Link = { next: undefined };
/** Those that have used up their cost, by deadline. They run when the policy has nothing to run. */
export const overrunning: Link = { next: undefined };

const few = createListPool(Limit.Never);
/** The jobs that the policy holds. */
export let pool: Pool = few;
if (size > Few.Slots) {
  let trees: unknown;
  try {
    trees = load("trees");
  } catch (_missing) {
    // The list makes the same decisions, in more time.
  }
  if (trees) pool = (trees as TreesModule).create(few, size, Limit.Never);
}

/** @inline */
export function takeSlot(job: JobRecord): void {
  free = job.next;
}

/**
 * On Espruino every member takes a block, and all blocks are alike. So there a free slot gives its members back,
 * by starting a new record.
 * @inline
 */
export function freeSlot(job: JobRecord): void {
  job.arrival = 0;
  if (IS_JS) {
    job.task = job.argument = job.next = undefined;
    jobs[job.slot] = free = { next: free, slot: job.slot } as JobRecord;
  } else {
    job.task = job.argument = undefined;
    job.next = free;
    free = job;
  }
}
