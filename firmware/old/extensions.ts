/** What the optional modules export. A board holds only those that its options ask for. */
import type { Options, Scheduler } from "../api";
import type { Allocate } from "../integers";
import type { Abandon, Policy } from "./policy";
import type { Pool } from "./pool";
import type { Observe } from "./state";

export interface PolicyModule {
  create: (pool: Pool, abandon: Abandon, size: number, allocate: Allocate, options: Options) => Policy;
}

/** Calls the application, and prints what it throws. */
export type Guard = (callback: () => void) => void;

export interface TraceModule {
  create: (
    option: NonNullable<Options["trace"]>,
    scheduler: Scheduler,
    allocate: Allocate,
    guard: Guard,
  ) => Observe;
}
