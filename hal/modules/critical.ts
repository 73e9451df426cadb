import { createCritical } from "../../firmware/critical";
import type { Adopt, Extension } from "../../firmware/kernel";

export const create: Extension<Adopt>["create"] = (_setting, kernel) => createCritical(kernel);
