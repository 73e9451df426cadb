/** Hands a workload's jobs to a board's scheduler. */
import type { TaskDefinition } from "../../firmware/api";
import type { Job, Microseconds } from "../model";
import { TENTH } from "./limits";
import { ROUNDING } from "./probe/ledger";
import type { Library, Probe } from "./probe/probe";

/** A job in the scheduler's terms. `cost` and `value` are in its tenths. */
export interface Request {
  release: Microseconds;
  deadline: Microseconds;
  work: Microseconds;
  cost: number;
  value: number;
  critical: boolean;
}

/** @noSelf */
export interface Replay {
  capacity: number;
  /** Whether any job is critical. Those get a task of their own. */
  critical: boolean;
  next(): Request | undefined;
}

export function toRequest({ release, deadline, cost: work, value, critical = false }: Job): Request {
  const cost = Math.ceil(work / TENTH);
  return { release, deadline, work, cost, value: value === work ? cost : Math.ceil(value / TENTH), critical };
}

/** Returns a function that tells when the next job comes, if any is left. */
export function replay(probe: Probe, library: Library, jobs: Replay): () => Microseconds | undefined {
  const { clock, plan } = probe;
  // Each step scripts its own length.
  const lengths = [0];
  plan.steps = { task: lengths };
  const scheduler = library.create({ capacity: jobs.capacity });
  const longestStep = Math.round(plan.board.maxStep * 1000);
  const run: TaskDefinition<Request>["run"] = (_step, request) => {
    const step = Math.min(request.work, longestStep);
    lengths[0] = step / 1000;
    return (request.work -= step) > 0;
  };
  const ordinary = scheduler.task({ cost: 1, deadline: 1, run });
  const critical = jobs.critical ? scheduler.task({ cost: 1, deadline: 1, run, critical: true }) : ordinary;

  let next = jobs.next();
  function releaseDue(): void {
    for (; next && next.release <= clock.micros(); next = jobs.next()) {
      // What is left of the window, less what the scheduler's rounding may add.
      const window = Math.floor((next.deadline - clock.micros() - ROUNDING) / TENTH);
      const cost = window < 1 ? Math.max(next.cost, 2) : next.cost;
      const task = next.critical ? critical : ordinary;
      scheduler.release(task, next, cost / 10, Math.max(window, 1) / 10, next.value / 10);
    }
    if (next) clock.at(next.release / 1000, releaseDue);
  }
  clock.at(0, releaseDue);
  return () => next?.release;
}

/** As dstar_pipe.lua reads it. */
export const toLine = ({ release, deadline, work, cost, value, critical }: Request): string =>
  `${release} ${deadline} ${work} ${cost} ${value} ${critical ? 1 : 0}\n`;
