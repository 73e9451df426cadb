/** What the optional modules export. A board holds only those that its options ask for. */
import type { Options, Scheduler } from "./api";
import type { Allocate } from "./integers";
import type { Abandon, Policy } from "./policy";
import type { Pool } from "./pool";
import type { Port } from "./port";
import type { Observe } from "./state";

export interface PolicyModule {
  create: (pool: Pool, abandon: Abandon, size: number, allocate: Allocate, options: Options) => Policy;
}

export interface TraceModule {
  create: (option: NonNullable<Options["trace"]>, scheduler: Scheduler, port: Port) => Observe;
}
