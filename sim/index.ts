/** The package's Node API. Times in runs and workloads are whole microseconds, and values are thousandths. */
export type { DropReason, Options, Scheduler, Stats, TaskDefinition } from "../firmware/api";
export { type Optimum, optimum } from "./analysis/optimum";
export { overloadedIntervals } from "./analysis/overload";
export type { BoardModel } from "./board-model";
export { InputError, RunError } from "./errors";
export { play, type PolicyChoice, simulate } from "./ideal/simulate";
export { allJobs, jobList } from "./job-list";
export * from "./model";
export { type BoardRun, type Cause, causesOf, explain, renderChromeTrace, renderHtml } from "./report";
export * from "./virtual";
export { type FileWorkload, type ReadOptions, readWorkload } from "./workload";
