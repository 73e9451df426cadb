/**
 * Plays jobs on a board, and reads what scripts/hil.ts recorded.
 *
 * To save the board's RAM, a job's four numbers are overwritten as it goes:
 *
 *   given   release (µs)        cost (0.1 ms), negative if critical   window (0.1 ms)   value (0.1)
 *   after   real release (µs)   cost                                  end (µs)          its fate
 *
 * A job is completed if it has done its last step, and the scheduler has not called its onDrop.
 * A slice is three numbers: the job's number from 1, and its start and end.
 */
import type { Ending, Job, Microseconds, Outcome, Points, Slice } from "../../sim/model";
import type { Rig } from "../rig";
import { FATES } from "../scripts/hil";
import { marginOf, releaseTimes, type Pace } from "./pace";

const TENTH = 100;
/** Before the first release, for the answer to `start` to leave the board. */
const LEAD_IN: Microseconds = 100_000;
const PER_READ = 48;

/** Jobs carry their real release, and the deadline that follows from it. */
export interface Recording {
  jobs: Job[];
  endings: Ending[];
  slices: Slice[];
  /** Jobs that never ended. */
  forgotten: Job[];
  /** Steps and drops of jobs that had ended already, or that do not exist. */
  strays: number;
  /** The scheduler's own counters. */
  counted: { released: number; completed: number; dropped: number; value: Points };
  /** The longest that the board kept work waiting between steps, or stretched a step. */
  longestStall: Microseconds;
  /** The most that a release came after the board should have got to it. */
  longestLag: Microseconds;
}

type OnProgress = (fraction: number) => void;

async function readList(rig: Rig, list: 0 | 1, length: number): Promise<number[]> {
  const numbers: number[] = [];
  for (let from = 0; from < length; from += PER_READ) {
    numbers.push(...(await rig.numbers(`read(${list},${from},${Math.min(PER_READ, length - from)})`)));
  }
  return numbers;
}

/** `options` are for `create`. Costs, windows and values must be whole tenths. */
export async function record(
  rig: Rig,
  parts: Job[][],
  pace: Pace,
  options: Record<string, string | number>,
  onProgress: OnProgress,
): Promise<Recording> {
  const counted = { released: 0, completed: 0, dropped: 0, value: 0 };
  const lists = { jobs: [], endings: [], slices: [], forgotten: [] };
  const recording: Recording = { ...lists, strays: 0, counted, longestStall: 0, longestLag: 0 };
  for (const [index, part] of parts.entries()) {
    await rig.open(options, part.length);
    await recordPart(rig, part, pace, recording, (fraction) => onProgress((index + fraction) / parts.length));
  }
  return recording;
}

async function recordPart(rig: Rig, planned: Job[], pace: Pace, into: Recording, onProgress: OnProgress) {
  const origin = planned[0].release - LEAD_IN;
  const window = (job: Job) => job.deadline - job.release;
  const lastDeadline = Math.max(...planned.map((job) => job.deadline));
  const milliseconds = Math.ceil((lastDeadline - origin + 3 * marginOf(pace)) / 1000);

  await rig.add(
    planned.flatMap((job) => [
      job.release - origin,
      (job.critical ? -job.cost : job.cost) / TENTH,
      window(job) / TENTH,
      job.value / TENTH,
    ]),
  );
  const summary = await rig.run(milliseconds, onProgress);
  const [sliced, strays, stall, released, completed, dropped, value] = summary;
  const fields = await readList(rig, 0, 4 * planned.length);
  const sliceFields = await readList(rig, 1, sliced);

  const expected = releaseTimes(planned, pace);
  const jobs = planned.map((job, index): Job => {
    const release = origin + fields[4 * index];
    into.longestLag = Math.max(into.longestLag, release - expected[index]);
    return { ...job, release, deadline: release + window(job) };
  });
  const ran = new Map<Job, Microseconds>();
  for (let at = 0; at < sliced; at += 3) {
    const [number, from, to] = sliceFields.slice(at, at + 3);
    const job = jobs[number - 1];
    into.slices.push({ job, from: origin + from, to: origin + to });
    ran.set(job, (ran.get(job) ?? 0) + to - from);
  }
  jobs.forEach((job, index) => {
    const [, , end, fate] = fields.slice(4 * index, 4 * index + 4);
    if (fate >= 0) return void into.forgotten.push(job);
    const outcome = Object.entries(FATES).find(([, number]) => number === fate)![0] as Outcome;
    const remaining = outcome === "completed" ? 0 : Math.max(job.cost - (ran.get(job) ?? 0), 0);
    into.endings.push({ job, outcome, at: Math.max(origin + end, job.release), remaining });
  });
  into.jobs.push(...jobs);
  into.strays += strays;
  into.longestStall = Math.max(into.longestStall, stall);
  into.counted.released += released;
  into.counted.completed += completed;
  into.counted.dropped += dropped;
  into.counted.value += value * TENTH;
}
