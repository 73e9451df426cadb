/** Best effort's jobs in order of deadline. A backlog can be long, so every operation takes logarithmic time. */
import type { Contender, Time } from "../../firmware/policies/policy";
import { seededRandom } from "../random";

/** A job's slot, or 0 for an empty tree. */
type Node = number;

/** A treap, whose nodes sum up their subtrees. */
export function createPlan(size: number) {
  const jobs = new Array<Contender | undefined>(size + 1).fill(undefined);
  const left = new Int32Array(size + 1);
  const right = new Int32Array(size + 1);
  const priority = new Float32Array(size + 1).map(seededRandom(1));
  // Copies of each job's keys, which are quicker to reach than its record.
  const deadline = new Float64Array(size + 1);
  const arrival = new Float64Array(size + 1);
  const time = new Float64Array(size + 1);
  const density = new Float64Array(size + 1).fill(Infinity);
  // For each subtree: its remaining time, the last moment to start it in order, and its least dense job.
  const work = new Float64Array(size + 1);
  const startBy = new Float64Array(size + 1).fill(Infinity);
  const cheapest = new Int32Array(size + 1);
  let root: Node = 0;

  /** Below 0 if the node is due before the job, and 0 if it is the job. */
  const order = (node: Node, job: Contender): number =>
    deadline[node] - job.due || arrival[node] - job.handle;

  const cheaper = (earlier: Node, later: Node): Node => (density[earlier] < density[later] ? earlier : later);

  function link(before: Node, node: Node, after: Node): Node {
    const through = work[before] + time[node];
    left[node] = before;
    right[node] = after;
    work[node] = through + work[after];
    startBy[node] = Math.min(startBy[before], deadline[node] - through, startBy[after] - through);
    cheapest[node] = cheaper(cheaper(cheapest[before], node), cheapest[after]);
    return node;
  }

  /** Joins two trees, all of whose jobs are in order. */
  function join(a: Node, b: Node): Node {
    if (a === 0 || b === 0) return a + b;
    return priority[a] > priority[b]
      ? link(left[a], a, join(right[a], b))
      : link(join(a, left[b]), b, right[b]);
  }

  function withJob(node: Node, job: Contender): Node {
    if (node === 0) return link(0, job.slot, 0);
    if (order(node, job) > 0) {
      const top = withJob(left[node], job);
      return priority[top] > priority[node]
        ? link(left[top], top, link(right[top], node, right[node]))
        : link(top, node, right[node]);
    }
    const top = withJob(right[node], job);
    return priority[top] > priority[node]
      ? link(link(left[node], node, left[top]), top, right[top])
      : link(left[node], node, top);
  }

  function withoutJob(node: Node, job: Contender): Node {
    if (node === job.slot) return join(left[node], right[node]);
    return order(node, job) > 0
      ? link(withoutJob(left[node], job), node, right[node])
      : link(left[node], node, withoutJob(right[node], job));
  }

  /** The first late job in a subtree that starts at `start`. */
  function findLate(node: Node, start: Time): Node {
    if (startBy[node] >= start) return 0;
    const end = start + work[left[node]] + time[node];
    return findLate(left[node], start) || (end > deadline[node] ? node : findLate(right[node], end));
  }

  return {
    /** Its `need` must not change while it is planned. */
    insert(job: Contender): void {
      jobs[job.slot] = job;
      deadline[job.slot] = job.due;
      arrival[job.slot] = job.handle;
      time[job.slot] = job.need;
      density[job.slot] = job.worth / job.need;
      root = withJob(root, job);
    },

    remove(job: Contender): void {
      if (!jobs[job.slot]) return;
      jobs[job.slot] = undefined;
      root = withoutJob(root, job);
    },

    firstLate: (now: Time) => jobs[findLate(root, now)],

    /** Among the jobs up to `late`. Of equals, the one that is due later. */
    leastDense(late: Contender): Contender | undefined {
      let least: Node = 0;
      for (let node = root; node !== 0;) {
        const counts = order(node, late) <= 0;
        if (counts) least = cheaper(cheaper(least, cheapest[left[node]]), node);
        node = counts ? right[node] : left[node];
      }
      return jobs[least];
    },
  };
}
