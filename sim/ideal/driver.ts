/** Runs the ideal machine inside a board's interpreter. It is built exactly as the board files are. */
import { createDover } from "../../firmware/dover";
import { createDstar } from "../../firmware/dstar";
import { createEdf } from "../../firmware/edf";
import type { Allocate } from "../../firmware/integers";
import type { Abandon, Policy } from "../../firmware/policy";
import type { Time } from "../../firmware/job";
import type { Pool } from "../../firmware/pool";
import { createTriage } from "../../firmware/triage";
import { createListParking, createListPlan } from "../../firmware/triage-plan";
import { createMachine, type Machine } from "./machine";

/** Reports "+ slot", "> slot from to" and "- slot outcome at remaining by stake". */
type Emit = (kind: string, a: number, b?: number, c?: number, d?: number, e?: number, f?: number) => void;

export function start(
  policy: string,
  numerator: number,
  denominator: number,
  size: number,
  never: Time,
  allocate: Allocate,
  emit: Emit,
): Machine {
  function createPolicy(pool: Pool, abandon: Abandon): Policy {
    if (policy === "triage") {
      return createTriage(pool, abandon, createListPlan(), createListParking(pool, never));
    }
    if (policy === "dover") return createDover(pool, abandon, size, allocate, { numerator, denominator });
    return policy === "edf" ? createEdf(pool) : createDstar(pool, abandon);
  }
  return createMachine(size, allocate, never, createPolicy, {
    admitted: (job) => emit("+", job),
    ran: (job, from, to) => emit(">", job, from, to),
    ended: (job, outcome, at, remaining, by, stake) => emit("-", job, outcome, at, remaining, by, stake),
  });
}
