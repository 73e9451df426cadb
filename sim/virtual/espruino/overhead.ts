/** Charges a virtual board for the scheduler's own time. dstar_overhead.lua is its twin. */
import type { Options, TraceListener } from "../../../firmware/api";
import type { Plan } from "../plan";
import type { VirtualEspruino } from "./board";
import { SHORTEST_DELAY } from "./timers";

/**
 * Called before each `create`, with options that it may amend. What it returns hears every trace event of that
 * scheduler: "start" and "end" from outside the step that the reports show, and the others once reported.
 */
export function chargeOverhead(board: VirtualEspruino, plan: Plan, options: Options): TraceListener | void {
  options.overhead ??= plan.board.overhead;
  const overhead = plan.trustOverhead ? options.overhead : plan.board.overhead;
  // The shortest timeout, which separates two steps, is part of the overhead. `create` refuses a bad figure.
  board.callbackCost = Math.max(overhead - SHORTEST_DELAY / 1000, 0) || 0;
}
