/**
 * The optimum by meeting in the middle. Where value equals cost the problem contains subset sum, and no
 * bound prunes it; but each half of 30 jobs has only 32,768 subsets, whatever the numbers.
 */
import type { Job, Microseconds } from "../model";
import { distinctReleases, extended, jobsIn, withJob, type Choice } from "./choices";

/** Every choice that `extend` allows, most valuable first. */
function enumerate(
  jobs: readonly Job[],
  times: Microseconds[],
  extend: (choice: Choice, job: Job) => Choice | undefined,
): Choice[] {
  const choices: Choice[] = [{ value: 0, times }];
  for (const job of jobs) {
    for (const choice of choices.slice()) {
      const larger = extend(choice, job);
      if (larger) choices.push(larger);
    }
  }
  return choices.sort((a, b) => b.value - a.value);
}

/** Choices of early jobs, with the busy time that each leaves after every one of `meeting`. */
function earlyChoices(jobs: readonly Job[], releases: Microseconds[], meeting: Microseconds[]): Choice[] {
  const places = meeting.map((release) => releases.indexOf(release));
  const choices = enumerate(
    jobs,
    releases.map(() => 0),
    (choice, job) => withJob(choice, job, releases, releases.indexOf(job.release)),
  );
  return choices.map((choice) => ({ ...choice, times: places.map((place) => choice.times[place]) }));
}

/** Choices of late jobs, with the busy time that each can bear after every one of `meeting`, then its own. */
function lateChoices(jobs: readonly Job[], meeting: Microseconds[]): Choice[] {
  const end = jobs.at(-1)!.deadline;
  const count = meeting.length;
  return enumerate(
    jobs,
    [...meeting.map((release) => end - release), ...meeting.map(() => 0)],
    (choice, job) => {
      const times = choice.times.slice();
      for (let index = 0; index < count && meeting[index] <= job.release; index++) {
        times[count + index] += job.cost;
        times[index] = Math.min(times[index], job.deadline - meeting[index] - times[count + index]);
        if (times[index] < 0) return undefined;
      }
      return extended(choice, job, times);
    },
  );
}

/** The best choice among two or more jobs in order of deadline. Memory doubles with every second job. */
export function searchHalves(jobs: readonly Job[]): Job[] {
  const half = jobs.length >> 1;
  const meeting = distinctReleases(jobs.slice(half));
  const width = meeting.length;
  const late = lateChoices(jobs.slice(half), meeting);

  // A tree over the late choices, whose nodes hold the most value and the most room beneath them.
  const leaves = 2 ** Math.ceil(Math.log2(late.length));
  const worth = new Float64Array(2 * leaves).fill(-Infinity);
  const room = new Float64Array(2 * leaves * width);
  late.forEach(({ value, times }, index) => {
    worth[leaves + index] = value;
    room.set(times.slice(0, width), (leaves + index) * width);
  });
  for (let node = leaves - 1; node > 0; node--) {
    worth[node] = worth[2 * node];
    for (let index = 0; index < width; index++) {
      room[node * width + index] = Math.max(
        room[2 * node * width + index],
        room[(2 * node + 1) * width + index],
      );
    }
  }

  let best = 0;
  let pair: Choice[] = [];
  function match(early: Choice, node: number): void {
    if (early.value + worth[node] <= best) return;
    for (let index = 0; index < width; index++) if (early.times[index] > room[node * width + index]) return;
    if (node >= leaves) {
      best = early.value + worth[node];
      pair = [early, late[node - leaves]];
    } else {
      match(early, 2 * node);
      match(early, 2 * node + 1);
    }
  }
  for (const early of earlyChoices(jobs.slice(0, half), distinctReleases(jobs), meeting)) match(early, 1);
  return pair.flatMap(jobsIn);
}
