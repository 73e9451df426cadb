import type { Create } from "../kernel/records";
import type { Structure } from "../policies/policy";
import { createTrees } from "../policies/trees";

/** One spare slot lets a newcomer be weighed against a full pool. */
export const create: Create<Structure> = (kernel) => createTrees(kernel.size + 1);
