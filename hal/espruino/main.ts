import { followDate } from "./port";

export { createScheduler as create } from "../../firmware/kernel/kernel";

followDate();
