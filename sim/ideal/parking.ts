/** Triage's parking for the host, which finds the densest of many jobs in logarithmic time. */
import type { JobRecord } from "../../firmware/job";
import type { Pool } from "../../firmware/pool";
import type { Parking } from "../../firmware/triage";
import { isLessDense } from "../../firmware/triage-worth";

/** A tournament tree by density beside the pool's two, laid out as they are. */
export function createTreeParking(pool: Pool, size: number): Parking {
  const winners = new Array<JobRecord | undefined>(2 * size).fill(undefined);

  function replay(slot: number, winner: JobRecord | undefined): void {
    // Above a node whose winner stays, nothing changes.
    for (let node = size - 1 + slot; node > 0 && winners[node] !== winner; node >>= 1) {
      winners[node] = winner;
      const rival = winners[node ^ 1];
      if (rival && (!winner || isLessDense(winner, rival))) winner = rival;
    }
  }

  return {
    insert(job) {
      pool.insert(job);
      replay(job.slot, job);
    },

    remove(job) {
      pool.remove(job);
      replay(job.slot, undefined);
    },

    densest: () => winners[1]!,
  };
}
