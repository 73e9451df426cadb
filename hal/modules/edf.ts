import { createEdf } from "../../firmware/edf";
import type { PolicyModule } from "../../firmware/extensions";

export const create: PolicyModule["create"] = createEdf;
