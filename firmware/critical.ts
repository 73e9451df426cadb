/**
 * The band of critical jobs, which run by deadline before all others, under any policy. While one is alive the
 * scheduler releases and drops nothing for other tasks, so that no amount of their work can take its time.
 */
import { demandType } from "./checks";
import { Code } from "./codes";
import { delist, enlist, type JobRecord, type Link } from "./job";
import { intercept, type Adopt, type Kernel } from "./kernel";
import type { Ticks } from "./limits";
import type { SourceRecord } from "./task";

/** @inline */
export function createCritical(kernel: Kernel): Adopt {
  const { policy, queue, jobs } = kernel;
  const { taskRelease, withdraw, isRescuing } = policy;
  const band: Link = { next: undefined };
  /** No critical source is due in this span, unless the queue has changed. Winding the clock back leaves it. */
  let quietFrom: Ticks = 0;
  let quietUntil: Ticks = 0;
  let seenChanges = 0;

  function findDue(now: Ticks): SourceRecord | undefined {
    const isQuiet = now >= quietFrom && now < quietUntil;
    quietFrom = now;
    if (isQuiet && queue.changes === seenChanges && !queue.hasNewCritical) return;
    let first = queue.next;
    while (first.next && !first.task.isCritical) first = first.next;
    seenChanges = queue.changes;
    queue.hasNewCritical = false;
    quietUntil = first.due;
    return quietUntil <= now ? first : undefined;
  }

  function serve(source: SourceRecord): void {
    delist(queue, source);
    queue.newest = undefined;
    if (source.period === 0) {
      source.fire!();
      kernel.admitArrivals();
    } else {
      // One job that was lost to a stall must not cost the task its next periods.
      source.task.restsUntil = 0;
      const job = kernel.releasePeriod(source);
      if (job) enlist(band, job);
    }
  }

  policy.taskRelease = (job, now) => (job.task!.isCritical ? enlist(band, job) : taskRelease(job, now));
  policy.withdraw = (job) => delist(band, job) || withdraw(job);
  // Edges can keep a turn from coming, so a period that is due counts before it has a job.
  policy.isRescuing = (value, time) =>
    !!(band.next || findDue(kernel.now()) || (isRescuing && isRescuing(value, time)));

  policy.urgentJob = () => {
    const now = kernel.tick();
    for (let source = findDue(now); source; source = findDue(now)) serve(source);
    while (band.next && now + band.next.cost - band.next.used > band.next.deadline)
      kernel.end(band.next, Code.Missed);
    return band.next;
  };

  /** Returns whether another job has given up its slot. */
  function evictOrdinary(): boolean {
    let least: JobRecord | undefined;
    for (let slot = 1; slot <= kernel.size; slot++) {
      const job = jobs[slot];
      if (!job.task!.isCritical && (!least || job.worth < least.worth)) least = job;
    }
    if (least) kernel.end(least, Code.Full);
    return least !== undefined;
  }

  return (task, definition) => {
    demandType(definition.critical, "critical", true);
    task.isCritical = true;
    const { easySteps } = task;
    intercept(
      task,
      (inner) => (event, job, time, detail) =>
        (event === Code.Full && evictOrdinary()) || (inner && inner(event, job, time, detail)),
    );
    // The band need not hear of each step.
    if (easySteps > 1) task.easySteps = easySteps;
  };
}
