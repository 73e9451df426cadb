import { createDover, type Threshold } from "../../firmware/dover";
import { createDstar } from "../../firmware/dstar";
import { createEdf } from "../../firmware/edf";
import type { Allocate } from "../../firmware/integers";
import type { Abandon, Policy } from "../../firmware/policy";
import type { Pool } from "../../firmware/pool";
import { createTriage } from "../../firmware/triage";
import type { PolicyName } from "../model";
import { createBestEffort } from "./best-effort";
import { createTreeParking } from "./parking";
import { createTreePlan } from "./plan";

/** Doubles, because the host counts microseconds for as long as it is asked to. */
export const allocate: Allocate = (last, small) => new (small ? Int32Array : Float64Array)(last + 1);

export function doverThreshold(k: number): Threshold {
  const denominator = 1_000_000;
  return { numerator: Math.round((1 + Math.sqrt(k)) * denominator), denominator };
}

type CreatePolicy = (pool: Pool, abandon: Abandon, size: number, k: number) => Policy;

export const policies: Record<PolicyName, CreatePolicy> = {
  dstar: createDstar,
  dover: (pool, abandon, size, k) => createDover(pool, abandon, size, allocate, doverThreshold(k)),
  edf: createEdf,
  "best-effort": createBestEffort,
  triage: (pool, abandon, size) =>
    createTriage(pool, abandon, createTreePlan(size, "arrival"), createTreeParking(pool, size)),
};
