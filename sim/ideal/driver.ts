/** Runs the ideal machine inside a board's interpreter. It is built exactly as the board files are. */
import { createDover } from "../../firmware/policies/dover";
import { dstar } from "../../firmware/policies/dstar";
import { edf } from "../../firmware/policies/edf";
import type { Time } from "../../firmware/policies/policy";
import { triage } from "../../firmware/policies/triage";
import { createMachine, type Machine } from "./machine";

/** Reports "+ slot", "> slot from to" and "- slot at remaining by stake outcome". */
type Emit = (kind: string, a: number, b?: number, c?: number, d?: number, e?: number, f?: string) => void;

export function openMachine(
  name: string,
  numerator: number,
  denominator: number,
  size: number,
  never: Time,
  emit: Emit,
): Machine {
  let policy = dstar;
  if (name === "triage") policy = triage;
  if (name === "dover") policy = createDover({ numerator, denominator });
  if (name === "edf") policy = edf;
  return createMachine(size, never, policy, {
    admitted: (job) => emit("+", job),
    ran: (job, from, to) => emit(">", job, from, to),
    ended: (job, outcome, at, remaining, by, stake) => emit("-", job, at, remaining, by, stake, outcome),
  });
}
