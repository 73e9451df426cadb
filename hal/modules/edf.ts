import { createEdf } from "../../firmware/edf";
import type { Extension } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";

export const create: Extension<Policy>["create"] = (_setting, kernel) => createEdf(kernel.pool);
