import type { TraceModule } from "../../firmware/old/extensions";
import { createTrace } from "../../firmware/old/trace";

export const create: TraceModule["create"] = createTrace;
