/** Opens the core's insides to the benchmark. It is built exactly as the board files are. */
import { createDstar } from "../firmware/old/dstar";
import type { Allocate } from "../firmware/integers";
import type { Abandon } from "../firmware/old/policy";
import { createPool, type Pool } from "../firmware/old/pool";
import { Limit } from "../firmware/limits";

export function open(
  size: number,
  allocate: Allocate,
  abandon: Abandon,
  lend?: (pool: Pool) => void,
): object {
  const pool = createPool(size, allocate, Limit.Never);
  // A scheduler can lend its pool to an optional policy, which keeps the build from dissolving it.
  if (lend) lend(pool);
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
