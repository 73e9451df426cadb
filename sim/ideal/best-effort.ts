/**
 * Locke's best effort: EDF that, at each release, drops jobs until the rest can all meet their deadlines.
 * Each victim has the lowest value per remaining time among the jobs up to the first late one.
 */
import { Code } from "../../firmware/codes";
import { createEdf } from "../../firmware/edf";
import type { Abandon, Policy } from "../../firmware/policy";
import type { JobRecord, Time } from "../../firmware/job";
import type { Pool } from "../../firmware/pool";
import { seededRandom } from "../random";

type Slot = number;

/**
 * The waiting jobs in deadline order, as a treap whose nodes sum up their subtrees. Finding a victim then
 * takes logarithmic time, where walking the queue at every release would make a long backlog quadratic.
 */
function createPlan(size: number) {
  const jobs = new Array<JobRecord>(size + 1);
  const left = new Int32Array(size + 1);
  const right = new Int32Array(size + 1);
  const priority = Float64Array.from({ length: size + 1 }, seededRandom(1));
  // For each subtree: its remaining time, the last moment to start it in order, and its least dense job.
  const work = new Float64Array(size + 1);
  const startBy = new Float64Array(size + 1).fill(Infinity);
  const cheapest = new Int32Array(size + 1);
  let root = 0;

  const remaining = (job: Slot) => jobs[job].deadline - jobs[job].latestStart;
  const density = (job: Slot) => (job === 0 ? Infinity : jobs[job].worth / remaining(job));
  const cheaper = (earlier: Slot, later: Slot) => (density(later) <= density(earlier) ? later : earlier);
  const precedes = (a: Slot, b: Slot) =>
    (jobs[a].deadline - jobs[b].deadline || jobs[a].arrival - jobs[b].arrival) < 0;

  function link(before: Slot, node: Slot, after: Slot): Slot {
    const through = work[before] + remaining(node);
    left[node] = before;
    right[node] = after;
    work[node] = through + work[after];
    startBy[node] = Math.min(startBy[before], jobs[node].deadline - through, startBy[after] - through);
    cheapest[node] = cheaper(cheaper(cheapest[before], node), cheapest[after]);
    return node;
  }

  /** Joins two trees, all of whose jobs are in order. */
  function join(a: Slot, b: Slot): Slot {
    if (a === 0 || b === 0) return a + b;
    return priority[a] > priority[b]
      ? link(left[a], a, join(right[a], b))
      : link(join(a, left[b]), b, right[b]);
  }

  /** The trees of the jobs before and after `job`, without it. */
  function split(node: Slot, job: Slot): [Slot, Slot] {
    if (node === 0 || node === job) return [left[node], right[node]];
    if (precedes(job, node)) {
      const [before, after] = split(left[node], job);
      return [before, link(after, node, right[node])];
    }
    const [before, after] = split(right[node], job);
    return [link(left[node], node, before), after];
  }

  return {
    insert(record: JobRecord): void {
      const job = record.slot;
      jobs[job] = record;
      const [before, after] = split(root, job);
      root = join(join(before, link(0, job, 0)), after);
    },

    remove({ slot }: JobRecord): void {
      if (jobs[slot]) root = join(...split(root, slot));
    },

    /** The job to drop, the latest among equals; or nothing if none would be late. */
    victim(now: Time): JobRecord | undefined {
      if (startBy[root] >= now) return undefined;
      let found = 0;
      let time = now;
      for (let node = root; ; node = right[node]) {
        while (startBy[left[node]] < time) node = left[node];
        found = cheaper(cheaper(found, cheapest[left[node]]), node);
        time += work[left[node]] + remaining(node);
        if (time > jobs[node].deadline) return jobs[found];
      }
    },
  };
}

/** One release may abandon several jobs, so `abandon` must not call back. No sum of values is at stake. */
export function createBestEffort(pool: Pool, abandon: Abandon, size: number): Policy {
  const edf = createEdf(pool);
  const plan = createPlan(size);

  return {
    taskCompletion(now) {
      edf.taskCompletion(now);
      if (pool.current) plan.remove(pool.current);
    },

    taskRelease(job, now) {
      const running = pool.current;
      if (running) plan.insert(running);
      plan.insert(job);
      const victims: JobRecord[] = [];
      for (let victim = plan.victim(now); victim; victim = plan.victim(now)) {
        plan.remove(victim);
        edf.withdraw(victim);
        victims.push(victim);
      }
      if (running && victims.includes(running)) edf.taskCompletion(now);
      if (!victims.includes(job)) edf.taskRelease(job, now);
      if (pool.current) plan.remove(pool.current);
      for (const victim of victims) abandon(victim, victim === running ? Code.Overthrown : Code.Rejected, 0);
    },

    withdraw(job) {
      plan.remove(job);
      edf.withdraw(job);
    },
  };
}
