/** A plan for the host, where a backlog can be long: every operation takes logarithmic time. */
import { remaining, type JobRecord, type Time } from "../../firmware/job";
import type { Plan } from "../../firmware/triage";
import { seededRandom } from "../random";

/** A job's slot, or 0 for an empty tree. */
type Node = number;

/**
 * A treap in order of deadline, whose nodes sum up their subtrees. Of equally dense jobs, the least dense is
 * the one that is later by `ties`.
 */
export function createTreePlan(size: number, ties: "arrival" | "deadline"): Plan {
  const jobs = new Array<JobRecord | undefined>(size + 1).fill(undefined);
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
  const order = (node: Node, job: JobRecord): number =>
    deadline[node] - job.deadline || arrival[node] - job.arrival;

  function cheaper(earlier: Node, later: Node): Node {
    if (density[earlier] !== density[later]) return density[earlier] < density[later] ? earlier : later;
    return ties === "arrival" && arrival[earlier] > arrival[later] ? earlier : later;
  }

  function measure(job: JobRecord): void {
    time[job.slot] = remaining(job);
    density[job.slot] = job.worth / remaining(job);
  }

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

  function withJob(node: Node, job: JobRecord): Node {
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

  function withoutJob(node: Node, job: JobRecord): Node {
    if (node === job.slot) return join(left[node], right[node]);
    return order(node, job) > 0
      ? link(withoutJob(left[node], job), node, right[node])
      : link(left[node], node, withoutJob(right[node], job));
  }

  const relinkFirst = (node: Node): Node => node && link(relinkFirst(left[node]), node, right[node]);

  /** Notices what the first job has run since the last call. */
  function catchUp(): void {
    const first = plan.next;
    if (!first || time[first.slot] === remaining(first)) return;
    measure(first);
    relinkFirst(root);
  }

  /** The first late job in a subtree that starts at `start`. With `after`, only those behind it count. */
  function findLate(node: Node, start: Time, after?: JobRecord): Node {
    if (startBy[node] >= start) return 0;
    const end = start + work[left[node]] + time[node];
    if (after && order(node, after) < 0) return findLate(right[node], end, after);
    return findLate(left[node], start, after) || (end > deadline[node] ? node : findLate(right[node], end));
  }

  function workBefore(job: JobRecord): Time {
    let sum = 0;
    for (let node = root; node !== 0;) {
      const isBefore = order(node, job) < 0;
      if (isBefore) sum += work[left[node]] + time[node];
      node = isBefore ? right[node] : left[node];
    }
    return sum;
  }

  const plan: Plan = {
    next: undefined,

    get backlog() {
      return work[root] - time[plan.next!.slot];
    },

    insert(job) {
      catchUp();
      jobs[job.slot] = job;
      deadline[job.slot] = job.deadline;
      arrival[job.slot] = job.arrival;
      measure(job);
      root = withJob(root, job);
      if (!plan.next || order(plan.next.slot, job) > 0) plan.next = job;
    },

    shift() {
      plan.remove(plan.next!);
      return plan.next;
    },

    remove(job) {
      if (!jobs[job.slot]) return;
      jobs[job.slot] = undefined;
      root = withoutJob(root, job);
      if (job !== plan.next) return;
      let first = root;
      while (left[first] !== 0) first = left[first];
      plan.next = jobs[first];
    },

    admit(job, now) {
      catchUp();
      if (now + workBefore(job) > job.latestStart) return job;
      const late = jobs[findLate(root, now + remaining(job), job)];
      if (!late) plan.insert(job);
      return late;
    },

    firstLate(now) {
      catchUp();
      return jobs[findLate(root, now)];
    },

    leastDense(late) {
      catchUp();
      let least: Node = 0;
      for (let node = root; node !== 0;) {
        const counts = order(node, late) <= 0;
        if (counts) least = cheaper(cheaper(least, cheapest[left[node]]), node);
        node = counts ? right[node] : left[node];
      }
      return jobs[least];
    },
  };
  return plan;
}
