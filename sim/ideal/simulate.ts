/** Runs workloads on the ideal machine, in this process. */
import type { Ending, Job, Observer, Outcome, PolicyName, Run, Workload } from "../model";
import { createRecorder } from "../recorder";
import { createMachine } from "./machine";
import { policies, slotsFor } from "./policies";

export interface PolicyChoice {
  policy: PolicyName;
  /** For D-over. Default: the workload's importance ratio. */
  k?: number;
  /** Treats critical jobs like any other. */
  ignoreCritical?: boolean;
}

/** An Ending from what the machine reports. */
export function toEnding(
  job: Job,
  outcome: Outcome,
  at: number,
  remaining: number,
  by: Job | undefined,
  stake: number,
): Ending {
  return { job, outcome, at, remaining, by, stake: stake < 0 ? undefined : stake };
}

/** The ideal machine, one event at a time. `peak` is the most jobs that will be alive at once. */
export function startMachine(
  { policy, k = 1, ignoreCritical }: PolicyChoice,
  peak: number,
  observer: Observer,
) {
  const size = slotsFor(policy, peak);
  const jobs = new Array<Job>(size + 1);
  let arriving: Job;
  const machine = createMachine(size, Infinity, policies[policy](size, k), {
    admitted(slot) {
      if (slot === 0) throw new RangeError(`more than ${size} jobs are alive at once`);
      jobs[slot] = arriving;
      observer.released?.(arriving);
    },
    ran: (slot, from, to) => observer.ran?.(jobs[slot], from, to),
    ended: (slot, outcome, at, remaining, by, stake) =>
      observer.ended?.(toEnding(jobs[slot], outcome, at, remaining, jobs[by], stake)),
  });
  return {
    /** Runs up to the job's release, which must not be in the past. */
    release(job: Job): void {
      machine.advanceTo(job.release);
      arriving = job;
      machine.release(job.cost, job.deadline, job.value, job.critical && !ignoreCritical);
    },
    advance: machine.advanceTo,
  };
}

/** Streams a run to `observer`, in memory that does not grow with the workload's length. */
export function play(workload: Workload, choice: PolicyChoice, observer: Observer): void {
  const { k = workload.importanceRatio } = choice;
  const machine = startMachine({ ...choice, k }, workload.peak, observer);
  const next = workload.open();
  for (let job = next(); job; job = next()) machine.release(job);
  machine.advance(Infinity);
}

export function simulate(workload: Workload, choice: PolicyChoice): Run {
  const { observer, run } = createRecorder(choice.policy);
  play(workload, choice, observer);
  return run;
}
