/** Opens the core's insides to the benchmark. It is built exactly as the board files are. */
import { createDstar } from "../firmware/dstar";
import type { Allocate } from "../firmware/integers";
import type { Abandon } from "../firmware/policy";
import { createPool } from "../firmware/pool";
import { Limit } from "../firmware/port";

export function open(size: number, allocate: Allocate, abandon: Abandon): object {
  const pool = createPool(size, allocate, Limit.Never);
  const policy = createDstar(pool, abandon);
  return {
    D: pool.deadline,
    L: pool.latestStart,
    V: pool.worth,
    A: pool.arrival,
    R: policy.taskRelease,
    C: policy.taskCompletion,
    T: policy.timerInterrupt,
    current: () => pool.current,
  };
}
