/**
 * Plays a workload through the scheduler, burning the processor for each job's cost, and keeps the record
 * until it is over. It has its own clock, so that it need not take the scheduler's word for any time, and it
 * uses no trace, so that the scheduler runs as it does for an application. It is built for both platforms as
 * the scheduler is, and boards/hil/record.ts describes what it keeps.
 */
import type { DropReason, Options, Scheduler, Task } from "../../firmware/api";

/** kit.lua or kit.espruino.js. `now` counts microseconds from `reset`, and a list counts from 0. */
export interface Kit {
  reset(): void;
  now(): number;
  timer(): (ms: number, callback: () => void) => void;
  print(text: string): void;
  /** Times a piece of ordinary code. */
  lap(): number;
  list(length: number): number[];
  join(list: number[], from: number, length: number): string;
  split(text: string, take: (number: number) => void): void;
}

export type Dstar = { create(options: Options): Scheduler };

export const FATES = {
  discarded: -1,
  rejected: -2,
  overthrown: -3,
  missed: -4,
  full: -5,
  infeasible: -6,
  overrun: -7,
  error: -8,
  cancelled: -9,
  completed: -10,
};

const inTenths = (number: number) => Math.floor(number * 10 + 1 / 2);

export function open(dstar: Dstar, options: Options, count: number, kit: Kit) {
  const now = kit.now;
  const room = 6 * count + 24;
  const jobs = kit.list(4 * count);
  const slices = kit.list(room);
  const releaseAfter = kit.timer();
  const finishAfter = kit.timer();
  const maxStep = inTenths(options.maxStep!);
  let filled = 0;
  let sliced = 0;
  let released = 0;
  let ended = 0;
  let strays = 0;
  let stall = 0;
  /** The end of the last step or release. */
  let readyAt = 0;
  /** The job of the last step until that is on record, and the times at which it was to end and did. */
  let stepped = 0;
  let stopAt = 0;
  let stoppedAt = 0;
  /** What the scheduler bills to a step outside its burning: the call, and the return. */
  let trim = 0;
  let nextBeat = 0;
  let progress = -1;
  let summary = "";
  let hasCritical = false;
  let scheduler: Scheduler, ordinary: Task<number>, critical: Task<number>;

  /** Between steps, so that no job is billed for another's release. */
  function releaseDue(): void {
    while (released < count && jobs[4 * released] <= now()) {
      const at = 4 * released++;
      const task = jobs[at + 1] < 0 ? critical : ordinary;
      jobs[at + 1] = Math.abs(jobs[at + 1]);
      scheduler.release(task, released, jobs[at + 1] / 10, jobs[at + 2] / 10, jobs[at + 3] / 10);
      // Read afterwards, so the deadline that the host checks is never before the scheduler's.
      jobs[at] = readyAt = now();
    }
    if (released < count) releaseAfter((jobs[4 * released] - now() + 999) / 1000, releaseDue);
  }

  /** A step leaves this for later, since whatever follows its burning would make it overrun. */
  function recordStep(): void {
    if (stepped === 0) return;
    if (stoppedAt > readyAt) readyAt = stoppedAt;
    if (stoppedAt - stopAt > stall) stall = stoppedAt - stopAt;
    if (slices[sliced - 3] === stepped) slices[sliced - 1] = stoppedAt;
    jobs[4 * stepped - 2] = stoppedAt;
    stepped = 0;
  }

  /** A board that was held up gets more time, for as long as anything happens. */
  function finish(): void {
    recordStep();
    if (ended < count && progress !== readyAt + ended) {
      progress = readyAt + ended;
      return finishAfter(1000, finish);
    }
    const stats = scheduler.stats();
    summary = sliced + " " + strays + " " + stall + " " + stats.released + " " + stats.completed;
    summary = summary + " " + stats.dropped + " " + inTenths(stats.value);
    // Jobs that the scheduler forgot must stay without an ending.
    released = count = 0;
    scheduler.stop();
    kit.print("<<done>>");
  }

  function settle(fate: number, job: number): void {
    jobs[4 * job - 1] = fate;
    if (++ended === count) finishAfter(100 + options.maxStep!, finish);
  }

  function run(step: number, job: number): boolean {
    const start = now();
    const left = jobs[4 * job - 3] - step * maxStep;
    const goesOn = left > maxStep;
    recordStep();
    if (start - readyAt > stall) stall = start - readyAt;
    if ((sliced === 0 || slices[sliced - 3] !== job) && sliced < room) {
      slices[sliced] = job;
      slices[sliced + 1] = start;
      sliced += 3;
    }
    // A sign of life for the host, short enough for the UART's buffer.
    if (start > nextBeat) {
      nextBeat = start + 2000000;
      kit.print("~");
    }
    if (jobs[4 * job - 1] < 0) strays++;
    else if (!goesOn) settle(FATES.completed, job);
    stepped = job;
    stopAt = start + 100 * (goesOn ? maxStep : left) - trim;
    while ((stoppedAt = now()) < stopAt);
    return goesOn;
  }

  function onDrop(reason: DropReason, job: number): void {
    // Its last step has just ended, too late.
    if (job === stepped && jobs[4 * job - 1] === FATES.completed) jobs[4 * job - 1] = FATES[reason];
    else if (job <= released && jobs[4 * job - 1] >= 0) settle(FATES[reason], job);
    else return void strays++;
    recordStep();
    jobs[4 * job - 2] = now();
  }

  return {
    add: (text: string) =>
      kit.split(text, (number) => {
        jobs[filled++] = number;
        if (number < 0) hasCritical = true;
      }),
    start: (milliseconds: number) => {
      scheduler = dstar.create(options);
      ordinary = scheduler.task({ cost: 1, deadline: 1, run, onDrop });
      if (hasCritical) critical = scheduler.task({ cost: 1, deadline: 1, critical: true, run, onDrop });
      // They take less than three readings of the clock in a loop, and the scheduler rounds to 100 us.
      kit.reset();
      for (let reading = 0; reading < 12; reading++) trim = Math.floor(now() / 4);
      trim = Math.min(trim + 100, 50 * maxStep);
      kit.reset();
      releaseDue();
      finishAfter(milliseconds, finish);
    },
    summary: () => summary,
    read: (list: number, from: number, length: number) => kit.join(list === 1 ? slices : jobs, from, length),
  };
}
