/** Shares jobs out among the rows of a timeline. */
import type { Job } from "../model";

const MOST_TASKS = 150;
const MOST_NAMED_JOBS = 30;
/** The lanes that a group may spread over: this many for all groups together, and this many for one task. */
const SPREAD = { all: 24, task: 8 };

/** Puts each job in the first lane that is free, or failing that in the one that is free soonest. */
function pack(jobs: Job[], most: number, place: (job: Job, lane: number) => void): number {
  const freeAt: number[] = [];
  for (const job of jobs.sort((a, b) => a.release - b.release)) {
    // A board's jitter must not split a periodic task.
    const start = job.release + (job.deadline - job.release) / 20;
    let lane = freeAt.findIndex((time) => time <= start);
    if (lane < 0) lane = freeAt.length < most ? freeAt.length : freeAt.indexOf(Math.min(...freeAt));
    freeAt[lane] = Math.max(freeAt[lane] ?? 0, job.deadline);
    place(job, lane);
  }
  return freeAt.length;
}

/**
 * Lanes for each task, and then for the jobs that have none. Jobs with the same id get the same lane. Gives each
 * lane's name, which is its task's, or is empty if unrelated jobs share it; and for each job, the index of its lane.
 */
export function assignLanes(jobs: Job[]): { names: string[]; indices: number[] } {
  const groups = new Map<string, Job[]>();
  const loose: Job[] = [];
  for (const job of new Map(jobs.map((job) => [job.id, job])).values()) {
    const isNew = job.task && !groups.has(job.task);
    const name = isNew && groups.size >= MOST_TASKS ? "other tasks" : job.task;
    if (!name) loose.push(job);
    else if (groups.has(name)) groups.get(name)!.push(job);
    else groups.set(name, [job]);
  }

  const names: string[] = [];
  const lanes = new Map<string, number>();
  function add(name: string, group: Job[], most: number): void {
    const count = pack(group, most, ({ id }, lane) => lanes.set(id, names.length + lane));
    names.push(...Array<string>(count).fill(name));
  }
  const perTask = Math.min(Math.ceil(SPREAD.all / groups.size), SPREAD.task);
  for (const [name, group] of groups) add(name, group, perTask);
  if (loose.length > MOST_NAMED_JOBS) add("", loose, SPREAD.all);
  else for (const job of loose) add(job.id, [job], 1);
  return { names, indices: jobs.map(({ id }) => lanes.get(id)!) };
}
