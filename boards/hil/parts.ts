/** Fits a workload to what a board can count and hold. */
import { Limit } from "../../firmware/numbers";
import { InputError } from "../../sim/errors";
import type { Job, Microseconds } from "../../sim/model";
import { formatNumber, ms, quote } from "../../sim/workload/wording";
import type { BoardProfile } from "../profiles";

/** Ten minutes. The scripts count microseconds in 31 bits, and the ESP32's clock is still fine enough. */
const LONGEST_PART: Microseconds = 600e6;

/** Within the scheduler's largest capacity. */
const MOST_IN_PART = 1000;

/** The most jobs in a whole run. */
export const MOST_JOBS = 20_000;

/** Estimated: a job's record takes 40 bytes on Espruino and up to 192 in Lua, where the code takes 32 KB. */
export function roomFor({ platform, memory }: BoardProfile): number {
  const jobs = platform === "espruino" ? memory / 10 : ((memory - 32) * 1024) / 192;
  return Math.min(Math.max(Math.floor(jobs), 64), MOST_IN_PART);
}

/** Rounds a job to whole `unit`s: 0.1 ms, or 1 ms on an integer build. It never becomes easier to finish. */
export function roundJob(job: Job, unit: Microseconds): Job {
  const up = (amount: number) => Math.ceil(amount / unit) * unit;
  const window = Math.max(Math.floor((job.deadline - job.release) / unit), 1) * unit;
  return { ...job, cost: up(job.cost), deadline: job.release + window, value: up(job.value) };
}

function checkPart(jobs: Job[], room: number): void {
  const [first] = jobs;
  const cure = "Give a shorter --until, or leave a pause in which every deadline has passed";
  if (jobs.length > room) {
    throw new InputError(
      `from ${ms(first.release)}, ${formatNumber(jobs.length)} jobs overlap without a pause, ` +
        `and this board has room to record ${room}. ${cure}`,
    );
  }
  for (const { id, cost, deadline, value } of jobs) {
    if (deadline - first.release > LONGEST_PART) {
      throw new InputError(
        `job ${quote(id)} would keep the board busy for over 10 minutes without a pause. ${cure}`,
      );
    }
    if (Math.max(cost, value) > Limit.Longest * 1000) {
      throw new InputError(
        `job ${quote(id)}: on a board, a cost or a value is at most ${formatNumber(Limit.Longest)}`,
      );
    }
  }
}

/** Jobs that overlap, and so decide one another's fates. */
export interface Stretch {
  jobs: Job[];
  end: Microseconds;
  /** The idle time before it. */
  pause: Microseconds;
}

/** Cuts a workload wherever no job is alive. */
export function splitIntoStretches(jobs: Job[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (const job of jobs) {
    let last = stretches.at(-1);
    if (!last || job.release >= last.end) {
      stretches.push((last = { jobs: [], end: 0, pause: job.release - (last?.end ?? 0) }));
    }
    last.jobs.push(job);
    last.end = Math.max(last.end, job.deadline);
  }
  return stretches;
}

/** Joins the stretches into parts that the board can run one after another. */
export function splitIntoParts(jobs: Job[], room: number): Job[][] {
  const parts: Job[][] = [];
  for (const stretch of splitIntoStretches(jobs)) {
    checkPart(stretch.jobs, room);
    const part = parts.at(-1);
    // Starting afresh is quicker than waiting out a long pause.
    const joins =
      part &&
      part.length + stretch.jobs.length <= room &&
      stretch.pause < 2e6 &&
      stretch.end - part[0].release <= LONGEST_PART;
    if (joins) part.push(...stretch.jobs);
    else parts.push(stretch.jobs);
  }
  return parts;
}
