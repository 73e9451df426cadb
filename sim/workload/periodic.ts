/** Releases a task table's jobs on demand. */
import { importanceRatio } from "../job-list";
import type { Job, Microseconds, Points, Workload } from "../model";

export interface Task {
  name: string;
  cost: Microseconds;
  value: Points;
  /** Counted from each release. By default a job is due at the next release. */
  deadline?: Microseconds;
  /** Passed on to each job. */
  critical?: boolean;
  /** A period and an offset in microseconds, which need not be whole; or each release, in order. */
  releases: { period: number; offset: number } | Microseconds[];
}

export interface PeriodicJob extends Job {
  /** Its place in the order of release, from 0. */
  serial: number;
}

export const DEFAULT_UNTIL: Microseconds = 10_000_000;

/** Ids are joined from these, because V8 caches each number that it formats, and a long run's heap would swell. */
const THREE_DIGITS = Array.from({ length: 1000 }, (_, number) => String(number).padStart(3, "0"));

/** Each release is rounded by itself, so that a period such as 1/3.3 s never drifts. */
function releaseOf({ releases }: Task, number: number): Microseconds {
  if (Array.isArray(releases)) return releases[number] ?? Infinity;
  return Math.round(releases.offset + number * releases.period);
}

/** How many of the task's jobs are released before `until`. */
export function countReleases(task: Task, until: Microseconds): number {
  const { releases } = task;
  if (Array.isArray(releases)) return releases.filter((time) => time < until).length;
  // Rounding may move a release or two across `until`.
  let count = Math.max(0, Math.floor((until - releases.offset) / releases.period) - 2);
  while (releaseOf(task, count) < until) count++;
  return count;
}

/** Ten seconds, or as long as it takes for every task to go through one period. */
export function defaultUntil(tasks: Task[]): Microseconds {
  const ends = tasks.map((task) =>
    Array.isArray(task.releases) ? (task.releases.at(-1) ?? 0) + 1 : releaseOf(task, 1),
  );
  return Math.max(DEFAULT_UNTIL, ...ends);
}

function mostAlive({ releases, deadline }: Task): number {
  if (Array.isArray(releases)) return releases.length;
  return deadline === undefined ? 2 : Math.floor((deadline + 1) / releases.period) + 1;
}

/** Merges the tasks' releases through a heap of task indices, ordered by next release and then by index. */
function openCursor(tasks: Task[], until: Microseconds): () => PeriodicJob | undefined {
  const next = Float64Array.from(tasks, (task) => releaseOf(task, 0));
  const heap = Int32Array.from(tasks.keys()).sort((a, b) => next[a] - next[b] || a - b);
  const released = new Int32Array(tasks.length);
  let serial = 0;
  const prefixes = tasks.map((task) => `${task.name}#`);
  const precedes = (a: number, b: number) => next[a] < next[b] || (next[a] === next[b] && a < b);

  return () => {
    const index = heap[0];
    const release = next[index];
    if (release >= until) return undefined;
    const task = tasks[index];
    const number = released[index]++;
    next[index] = releaseOf(task, number + 1);

    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(index, heap[child])) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = index;

    const low = number % 1000;
    if (low === 0 && number > 0) prefixes[index] = `${task.name}#${number / 1000}`;
    const deadline = task.deadline === undefined ? next[index] : release + task.deadline;
    const job: PeriodicJob = {
      id: prefixes[index] + (number < 1000 ? number : THREE_DIGITS[low]),
      task: task.name,
      release,
      cost: task.cost,
      deadline,
      value: task.value,
      serial: serial++,
    };
    if (task.critical) job.critical = true;
    return job;
  };
}

/** The jobs that one or more tasks release before `until`. Job n of a task, from 0, is called `name#n`. */
export function taskTable(tasks: Task[], until: Microseconds): Workload {
  const counts = tasks.map((task) => countReleases(task, until));
  return {
    open: () => openCursor(tasks, until),
    count: counts.reduce((sum, count) => sum + count, 0),
    peak: tasks.reduce((sum, task, index) => sum + Math.min(counts[index], mostAlive(task)), 0),
    importanceRatio: importanceRatio(tasks.filter((_, index) => counts[index] > 0)),
  };
}
