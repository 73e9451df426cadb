import type { Options, Scheduler } from "../../firmware/api";

/** Keyed weakly by functions and coroutines. */
export type Marks = Record<number, boolean | undefined>;

/** What `require("dstar")` returns. `dstar_steps` adds the marks. */
export interface Library {
  create: (options?: Options) => Scheduler;
  latest?: Scheduler;
  /** The functions and coroutines that it has made. */
  stepwise?: Marks;
}

export const library = {} as Library;
