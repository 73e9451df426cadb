import type { Create } from "../kernel/records";
import type { Policy } from "../policies/policy";
import { edf } from "../policies/edf";

export const create: Create<Policy> = () => edf;
