/** Shares jobs out among the rows of a timeline. */
import type { Job } from "../model";

export interface Lanes {
  /** Empty for a row that unrelated jobs share. */
  names: string[];
  /** For each job, its index in `names`. */
  indices: number[];
}

const MOST_TASK_LANES = 150;
const MOST_JOB_LANES = 30;
const MOST_SHARED_LANES = 24;

/** A row for each task. Other jobs get a row each if they are few, or else the first that is free. */
export function assignLanes(jobs: Job[]): Lanes {
  const tasks = [...new Set(jobs.flatMap((job) => job.task ?? []))];
  const names = tasks.slice(0, MOST_TASK_LANES);
  const ofTask = new Map(names.map((name, index) => [name, index]));
  if (tasks.length > names.length) names.push(`${tasks.length - names.length} more tasks`);
  const indices = jobs.map(({ task }) => (task === undefined ? -1 : (ofTask.get(task) ?? MOST_TASK_LANES)));

  const loose = [...jobs.keys()].filter((index) => indices[index] < 0);
  loose.sort((a, b) => jobs[a].release - jobs[b].release);
  const ids = [...new Set(loose.map((index) => jobs[index].id))];
  const first = names.length;
  if (ids.length <= MOST_JOB_LANES) {
    for (const index of loose) indices[index] = first + ids.indexOf(jobs[index].id);
    return { names: [...names, ...ids], indices };
  }
  const freeAt: number[] = [];
  for (const index of loose) {
    const { release, deadline } = jobs[index];
    let lane = freeAt.findIndex((time) => time < release);
    if (lane < 0)
      lane = freeAt.length < MOST_SHARED_LANES ? freeAt.length : freeAt.indexOf(Math.min(...freeAt));
    freeAt[lane] = Math.max(freeAt[lane] ?? 0, deadline);
    indices[index] = first + lane;
  }
  return { names: [...names, ...freeAt.map(() => "")], indices };
}
