/** How triage weighs jobs. Doubles, single floats and 32-bit integers all give the same answers. */
import { exceeds, IS_JS, quotient } from "./integers";
import { remaining, type JobRecord } from "./job";

const enum Product {
  /** Fits in 32 bits, with room for a single float's error in the test for it. */
  Safe = 2000000000,
}

function isLessDenseIn32Bits(job: JobRecord, other: JobRecord): boolean {
  const time = remaining(job);
  const otherTime = remaining(other);
  if (job.worth < Product.Safe / (time + otherTime + 1) - other.worth) {
    const lead = other.worth * time - job.worth * otherTime;
    return lead > 0 || (lead === 0 && job.arrival > other.arrival);
  }
  return job.arrival > other.arrival
    ? !exceeds(job.worth, time, other.worth, otherTime)
    : exceeds(other.worth, otherTime, job.worth, time);
}

/**
 * A job's density is its value over its remaining time. Of equals, the later arrival counts as less dense.
 * @inline
 */
export function isLessDense(job: JobRecord, other: JobRecord): boolean {
  return IS_JS
    ? (job.worth / remaining(job) - other.worth / remaining(other) || other.arrival - job.arrival) < 0
    : isLessDenseIn32Bits(job, other);
}

function shareIn32Bits(amount: number, part: number, total: number): number {
  if (amount < Product.Safe / (part + 1)) return quotient(amount * part, total);
  // Long multiplication in binary, which divides as it goes.
  const half = quotient(part, 2);
  let result = 0;
  let rest = 0;
  let bit = 1;
  while (bit <= half) bit += bit;
  for (; bit > 0; bit = quotient(bit, 2)) {
    result += result + quotient(rest + rest, total);
    rest = (rest + rest) % total;
    if (part >= bit) {
      part -= bit;
      result += quotient(amount + rest, total);
      rest = (amount + rest) % total;
    }
  }
  return result;
}

/**
 * `amount` × `part` / `total`, rounded down, for a part from 0 to the total.
 * @inline
 */
function share(amount: number, part: number, total: number): number {
  return IS_JS ? Math.floor((amount * part) / total) : shareIn32Bits(amount, part, total);
}

function claimOfStarted(job: JobRecord, up?: boolean): number {
  if (job.used >= job.cost) return 2 * job.worth;
  return up
    ? 2 * job.worth - share(job.worth, job.cost - job.used, job.cost)
    : job.worth + share(job.worth, job.used, job.cost);
}

/**
 * A job's claim is its value × (1 + the fraction of it that is done). It is rounded down for the job on offer
 * and up for its victims, so that rounding never wins a tie.
 * @inline
 */
export function claim(job: JobRecord, up?: boolean): number {
  return job.used === 0 ? job.worth : claimOfStarted(job, up);
}
