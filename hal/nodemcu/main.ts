import type { Options, Scheduler } from "../../firmware/api";
import type { Library } from "./library";

/** The build makes this of firmware/runtime. */
declare function createScheduler(library: Library, given?: Options): Scheduler;

const shared: Library = { create: (options) => createScheduler(shared, options) };

export default shared;
