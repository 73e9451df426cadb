/** Counts a run as it happens, in memory that does not grow with its length. */
import type { Ending, Microseconds, Observer, Outcome, Points, Run } from "../model";
import { formatNumber } from "../workload/wording";

export class Counts {
  released = 0;
  completed = 0;
  value: Points = 0;
  offered: Points = 0;
  /** The longest from a release to its completion. */
  worstResponse: Microseconds = 0;
  readonly drops = new Map<Outcome, number>();

  add({ job, outcome, at }: Ending): void {
    this.released++;
    this.offered += job.value;
    if (outcome === "completed") {
      this.completed++;
      this.value += job.value;
      this.worstResponse = Math.max(this.worstResponse, at - job.release);
    } else {
      this.drops.set(outcome, (this.drops.get(outcome) ?? 0) + 1);
    }
  }

  get dropped(): number {
    return this.released - this.completed;
  }

  /** "12 rejected, 1 missed" */
  get reasons(): string {
    return [...this.drops]
      .sort((a, b) => b[1] - a[1])
      .map(([outcome, count]) => `${formatNumber(count)} ${outcome}`)
      .join(", ");
  }
}

const LOSSES_KEPT = 10;

export class Tally implements Observer {
  readonly total = new Counts();
  readonly tasks = new Map<string, Counts>();
  /** The most valuable dropped jobs, highest first, and the earliest among equals. */
  readonly losses: Ending[] = [];
  /** The sum of all costs. */
  demand: Microseconds = 0;
  firstRelease: Microseconds = Infinity;
  lastDeadline: Microseconds = 0;

  /** `taskNames` fixes the order of the tasks. Others follow as their jobs end. */
  constructor(taskNames: string[] = []) {
    for (const name of taskNames) this.tasks.set(name, new Counts());
  }

  static of(run: Run, taskNames?: string[]): Tally {
    const tally = new Tally(taskNames);
    for (const ending of run.endings) tally.ended(ending);
    return tally;
  }

  ended(ending: Ending): void {
    const { job } = ending;
    this.total.add(ending);
    if (job.task !== undefined) {
      let counts = this.tasks.get(job.task);
      if (!counts) this.tasks.set(job.task, (counts = new Counts()));
      counts.add(ending);
    }
    this.demand += job.cost;
    this.firstRelease = Math.min(this.firstRelease, job.release);
    this.lastDeadline = Math.max(this.lastDeadline, job.deadline);
    if (ending.outcome !== "completed") this.keepLoss(ending);
  }

  private keepLoss(ending: Ending): void {
    const { losses } = this;
    if (losses.length === LOSSES_KEPT && ending.job.value <= losses[LOSSES_KEPT - 1].job.value) return;
    losses.splice(losses.findLastIndex(({ job }) => job.value >= ending.job.value) + 1, 0, ending);
    losses.length = Math.min(losses.length, LOSSES_KEPT);
  }
}
