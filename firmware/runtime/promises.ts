/** A job waits for a promise that its step returns. No uploader can foresee one, so this is no optional module. */
import { Code } from "../codes";
import type { JobRecord } from "../job";
import type { SourceRecord } from "../task";
import { report } from "./callbacks";
import { end, withdraw } from "./endings";
import { enqueue } from "./releases";
import { rouse } from "./sleep";
import { closeSource, schedule } from "./sources";

/** By slot: the source that drops a job if its promise does not settle in time. */
const timeouts: Record<number, SourceRecord> = {};

/** @inline */
export function stopAwaiting(job: JobRecord): void {
  if (timeouts[job.slot]) closeSource(timeouts[job.slot]);
  delete timeouts[job.slot];
}

/** @inline */
export function awaitPromise(job: JobRecord, promise: PromiseLike<unknown>): void {
  const task = job.task!;
  function settle(outcome: Code, value?: unknown): void {
    if (outcome === Code.Error && timeouts[job.slot] === timeout) report(value, task.name);
    if (timeouts[job.slot] !== timeout) return;
    if (rouse() > job.deadline) outcome = Code.Missed;
    withdraw(job);
    if (outcome === Code.Completed && value === true && task.givenSteps) enqueue(job);
    else end(job, outcome);
  }
  const timeout: SourceRecord = { due: job.deadline + 1, period: 0, task, fire: settle.bind(0, Code.Missed) };
  withdraw(job);
  schedule((timeouts[job.slot] = timeout));
  rouse();
  promise.then(settle.bind(0, Code.Completed), settle.bind(0, Code.Error));
}
