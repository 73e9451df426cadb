import { createDover, type Threshold } from "../../firmware/policies/dover";
import { dstar } from "../../firmware/policies/dstar";
import { edf } from "../../firmware/policies/edf";
import type { Policy } from "../../firmware/policies/policy";
import { triage } from "../../firmware/policies/triage";
import { InputError } from "../errors";
import { POLICIES, type PolicyName } from "../model";
import { formatNumber } from "../workload/wording";
import { createBestEffort } from "./best-effort";

/** Triage walks its whole line at each release and completion. */
const LONGEST_LINE = 5000;

/** Why a policy cannot run, in good time, a workload in which `peak` jobs' windows overlap. */
export function refusalOf(policy: PolicyName, peak: number): string | undefined {
  if (policy !== "triage" || peak <= LONGEST_LINE) return;
  return `triage takes at most ${formatNumber(LONGEST_LINE)} live jobs, and this workload can have ${formatNumber(peak)}`;
}

export const policiesFor = (peak: number): PolicyName[] =>
  POLICIES.filter((policy) => !refusalOf(policy, peak));

export function slotsFor(policy: PolicyName, peak: number): number {
  const refusal = refusalOf(policy, peak);
  if (refusal) throw new InputError(`${refusal}: choose another policy`);
  // Under triage, a job that has run out of time keeps its slot until the next newcomer is in line.
  return policy === "triage" ? peak + 1 : Math.max(peak, 1);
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
