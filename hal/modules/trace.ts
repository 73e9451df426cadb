import type { TraceModule } from "../../firmware/extensions";
import { createTrace } from "../../firmware/trace";

export const create: TraceModule["create"] = createTrace;
