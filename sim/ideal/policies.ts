import { createDover, type Threshold } from "../../firmware/policies/dover";
import { dstar } from "../../firmware/policies/dstar";
import { edf } from "../../firmware/policies/edf";
import type { Policy } from "../../firmware/policies/policy";
import { triage } from "../../firmware/policies/triage";
import { InputError } from "../errors";
import type { PolicyName } from "../model";
import { formatNumber } from "../workload/wording";
import { createBestEffort } from "./best-effort";

/** Triage walks its whole line at each release and completion. */
const LONGEST_LINE = 5000;

/** The slots that a policy needs, where `peak` jobs' windows overlap. Refuses more than it could run in good time. */
export function slotsFor(policy: PolicyName, peak: number): number {
  if (policy !== "triage") return Math.max(peak, 1);
  if (peak > LONGEST_LINE) {
    throw new InputError(
      `triage takes at most ${formatNumber(LONGEST_LINE)} live jobs, and this workload can have ${formatNumber(peak)}: choose another policy`,
    );
  }
  // A job that has run out of time keeps its slot until the next choice, which follows an instant's releases.
  return Math.max(2 * peak, 1);
}

export function doverThreshold(k: number): Threshold {
  const denominator = 1_000_000;
  return { numerator: Math.round((1 + Math.sqrt(k)) * denominator), denominator };
}

export const policies: Record<PolicyName, (size: number, k: number) => Policy> = {
  dstar: () => dstar,
  dover: (_size, k) => createDover(doverThreshold(k)),
  edf: () => edf,
  "best-effort": createBestEffort,
  triage: () => triage,
};
