import type { Adopt, Extension } from "../../firmware/kernel";
import { createLearning } from "../../firmware/learning";

export const create: Extension<Adopt>["create"] = (_setting, kernel) => createLearning(kernel, () => false);
