import { createEdf } from "../../firmware/old/edf";
import type { PolicyModule } from "../../firmware/old/extensions";

export const create: PolicyModule["create"] = createEdf;
