/** The calls that a policy gets while a given number of jobs wait, as statements for either language. */
import { createDstar } from "../firmware/old/dstar";
import { createEdf } from "../firmware/edf";
import type { Policy } from "../firmware/old/policy";
import { createPool } from "../firmware/old/pool";
import { createMachine } from "../sim/ideal/machine";
import { allocate } from "../sim/ideal/policies";
import { seededRandom } from "../sim/random";

export const MEASURED_JOBS = 120;
const MEAN_COST = 1000;

export interface Scenario {
  waiting: number;
  overload: boolean;
}

export interface Recording {
  /** Slots used. */
  size: number;
  warmUp: string[];
  measured: string[];
  /** The slot that runs after the last call: proof that a replay did the same work. */
  current: number;
}

/** R is a release, C a completion and T a timer interrupt. D, L, V and A are D*'s arrays. */
export function record(policyName: "dstar" | "edf", { waiting, overload }: Scenario): Recording {
  const random = seededRandom(waiting);
  const capacity = 4 * waiting;
  const pool = createPool(capacity, allocate, Infinity);
  const recording: Recording = { size: 0, warmUp: [], measured: [], current: 0 };
  let calls = recording.warmUp;

  function spyOn(policy: Policy): Policy {
    // Time has passed for the running job. On a board that is part of a step, so it is left to the rare event.
    const advance = (): string => `L[${pool.current}]=${pool.latestStart[pool.current]};`;
    return {
      ...policy,
      taskRelease(job, now) {
        const deadline = pool.deadline[job];
        const preempts = pool.current !== 0 && deadline <= pool.deadline[pool.current];
        const keys = `D[${job}]=${deadline};L[${job}]=${pool.latestStart[job]};V[${job}]=${pool.worth[job]};A[${job}]=${pool.arrival[job]};`;
        calls.push(
          policyName === "edf" ? `R(${job},${deadline});` : `${preempts ? advance() : ""}${keys}R(${job});`,
        );
        recording.size = Math.max(recording.size, job);
        policy.taskRelease(job, now);
      },
      taskCompletion(now) {
        calls.push("C();");
        policy.taskCompletion(now);
      },
      timerInterrupt:
        policy.timerInterrupt &&
        ((now) => {
          calls.push(`${advance()}T(${now});`);
          policy.timerInterrupt!(now);
        }),
    };
  }

  const ignore = (): void => {};
  const machine = createMachine(
    pool,
    capacity,
    allocate,
    (abandon) => spyOn(policyName === "edf" ? createEdf(pool) : createDstar(pool, abandon)),
    { admitted: ignore, ran: ignore, ended: ignore },
  );
  // Underload is a backlog at load 1 with time to spare. Overload is load 2, where jobs wait out their windows.
  const warmUpJobs = 2 * waiting;
  let now = 0;
  for (let index = 0; index < warmUpJobs + MEASURED_JOBS; index++) {
    if (index === warmUpJobs) calls = recording.measured;
    const cost = Math.round(MEAN_COST * (0.5 + random()));
    const window = MEAN_COST * waiting * (overload ? 0.25 + random() / 2 : 2 + random());
    now += overload ? cost >> 1 : index < waiting ? 0 : cost;
    machine.advance(now);
    machine.release(cost, now + cost + Math.round(window), cost);
  }
  recording.current = pool.current;
  return recording;
}
