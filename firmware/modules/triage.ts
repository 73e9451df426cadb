import type { Create } from "../kernel/records";
import type { Policy } from "../policies/policy";
import { triage } from "../policies/triage";

export const create: Create<Policy> = () => triage;
