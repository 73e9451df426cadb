/** How a workload's jobs are handed to a board's scheduler. dstar_pipe.lua does the same in Lua. */
import type { Job, Microseconds } from "../model";
import { TENTH } from "./collector";

/** A job in the scheduler's terms. `cost` and `value` are in its tenths. */
export interface Request {
  release: Microseconds;
  deadline: Microseconds;
  work: Microseconds;
  cost: number;
  value: number;
  critical: boolean;
}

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

/** As dstar_pipe.lua reads it. */
export const toLine = ({ release, deadline, work, cost, value, critical }: Request): string =>
  `${release} ${deadline} ${work} ${cost} ${value} ${Number(critical)}\n`;
