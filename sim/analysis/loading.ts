/** Section 4 of the paper: how heavy an overload is. */
import type { Job, Microseconds } from "../model";
import { fitsAlone, type Interval } from "./overload";

export interface Loading extends Interval {
  /** The work that is both released and due within the interval, over its length. */
  factor: number;
}

/**
 * The interval whose work most exceeds `speed` times its length. It sweeps the deadlines, while a tree over
 * the releases keeps the best place to begin.
 */
function worstInterval(releases: Float64Array, deadlines: Due[], speed: number): Loading {
  const leaves = 2 ** Math.ceil(Math.log2(releases.length));
  const work = new Float64Array(2 * leaves);
  // The most, over a node's releases, of the node's work from that release on plus speed × release.
  const gain = new Float64Array(2 * leaves).fill(-Infinity);
  const rightWins = (node: number) => gain[2 * node + 1] > gain[2 * node] + work[2 * node + 1];
  let worst = { factor: 0, from: 0, to: 0 };
  let excess = -Infinity;
  for (const { place, cost, deadline } of deadlines) {
    let node = leaves + place;
    work[node] = cost;
    gain[node] = cost + speed * releases[place];
    while ((node >>= 1) > 0) {
      work[node] += cost;
      gain[node] = Math.max(gain[2 * node + 1], gain[2 * node] + work[2 * node + 1]);
    }
    if (gain[1] - speed * deadline <= excess) continue;
    excess = gain[1] - speed * deadline;
    let demand = work[1];
    for (node = 1; node < leaves;) {
      node = 2 * node + Number(rightWins(node));
      if (node & 1) demand -= work[node - 1];
    }
    const from = releases[node - leaves];
    worst = { factor: demand / (deadline - from), from, to: deadline };
  }
  return worst;
}

interface Due extends Pick<Job, "cost" | "deadline"> {
  /** In the order of release. */
  place: number;
}

/** The paper's b, and an interval that reaches it. Up to 1, every job can be completed. */
export function loadingFactor(jobs: readonly Job[]): Loading {
  const byRelease = jobs.filter(fitsAlone).sort((a, b) => a.release - b.release);
  let best = { factor: 0, from: 0, to: 0 };
  if (byRelease.length === 0) return best;
  const releases = Float64Array.from(byRelease, (job) => job.release);
  const deadlines = byRelease
    .map(({ cost, deadline }, place) => ({ place, cost, deadline }))
    .sort((a, b) => a.deadline - b.deadline);
  // Dinkelbach's method: each round finds a heavier interval, and a handful reach the heaviest.
  for (;;) {
    const next = worstInterval(releases, deadlines, best.factor);
    if (next.factor <= best.factor) return best;
    best = next;
  }
}

/** All the work over the time from the first release to `until`, which by default is the last deadline. */
export function averageLoad(jobs: readonly Job[], until?: Microseconds): number {
  let work = 0;
  let from = Infinity;
  let to = -Infinity;
  for (const job of jobs) {
    work += job.cost;
    from = Math.min(from, job.release);
    to = Math.max(to, job.deadline);
  }
  to = until ?? to;
  return to > from ? work / (to - from) : 0;
}
