import { createTrace } from "../../firmware/trace";

export const create = createTrace;
