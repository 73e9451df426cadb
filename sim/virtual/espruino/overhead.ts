/**
 * Charges a virtual board for the scheduler's own time. dstar_overhead.lua is its twin.
 *
 * - `overhead` before each callback, and so before each step.
 * - `releaseOverhead` when a job is released, which pays for its completion too. Multiples of it pay for a critical
 *   job, a wait and the dearer calls. One more is due for each step of a task that learns its cost or waits, since an
 *   optional module looks at every step; and where a task is critical, whenever an ordinary job comes or waits.
 * - `dropOverhead` when a job ends in any other way.
 *
 * The figures are those of an untraced board on which jobs contend. A job that meets no other costs a real board
 * less, and is charged in full.
 */
import type { Options, TaskDefinition, TraceEvent } from "../../../firmware/api";
import {
  CALL_RELEASES,
  CRITICAL_RELEASES,
  overheadsOf,
  STATS_RELEASES,
  WAIT_RELEASES,
} from "../../board-model";
import type { Plan } from "../plan";
import type { VirtualEspruino } from "./board";
import { SHORTEST_DELAY } from "./timers";

type Definition = Pick<TaskDefinition, "cost" | "critical" | "wait">;

/** Besides the trace's events, there are the dearer calls, and the news that a task is critical. */
type Work = TraceEvent | keyof typeof CALL_RELEASES | "critical";

/** `detail` is the job of a trace's event, or how many tasks `stats` reads. */
export type Charge = (event: Work | "stats", detail?: number) => void;

/**
 * Called before each `create`, with options that it may amend. What it returns hears every trace event of that
 * scheduler: "start" and "end" from outside the step that the reports show, and the others once reported.
 * `taskOf` gives a live job's task.
 */
export function chargeOverhead(
  board: VirtualEspruino,
  plan: Plan,
  options: Options,
  taskOf: (job: number) => Definition | undefined,
): Charge {
  // An application's own `overhead` stands for all three.
  if (options.overhead == null) {
    options.overhead = plan.board.overhead;
    options.releaseOverhead ??= plan.board.releaseOverhead;
    options.dropOverhead ??= plan.board.dropOverhead;
  }
  const charged = overheadsOf(plan.trustOverhead ? { ...options, overhead: options.overhead } : plan.board);
  // The shortest timeout, which separates two steps, is part of the overhead. `create` refuses a bad figure.
  board.callbackCost = Math.max(charged.overhead - SHORTEST_DELAY / 1000, 0) || 0;

  const waiters = new Set<Definition | undefined>();
  const isWatched = (task?: Definition) =>
    task && (task.cost == null || task.wait != null || waiters.has(task));
  const { releaseOverhead, dropOverhead } = charged;
  let hasBand = false;

  function priceOf(event: Work, task?: Definition): number {
    const band = hasBand && !task?.critical ? 1 : 0;
    switch (event) {
      case "critical":
      case "end":
      case "completed":
        return 0;
      case "task":
      case "after":
      case "terms":
        return CALL_RELEASES[event] * releaseOverhead;
      case "released":
        return (task?.critical ? CRITICAL_RELEASES : 1 + band) * releaseOverhead;
      case "wait":
      case "wake":
        return (WAIT_RELEASES + band) * releaseOverhead;
      case "start":
        return isWatched(task) ? releaseOverhead : 0;
      default:
        return dropOverhead;
    }
  }

  let isInStep = false;
  let owed = 0;
  /** The board's count of wake-ups when the last step ended. */
  let wakeups: number | undefined;
  return (event, detail) => {
    // Unlike the other calls, a board bills this one to the job that makes it.
    if (event === "stats")
      return board.spend((STATS_RELEASES.call + STATS_RELEASES.task * detail!) * releaseOverhead);
    const task = taskOf(detail!);
    if (event === "end") [isInStep, wakeups] = [false, board.wakeups];
    // A turn sets its timeout before its step, so the next step does not wait for it, and pays that part here.
    if (event === "start" && wakeups === board.wakeups) owed += charged.overhead - board.callbackCost;
    if (event === "critical") hasBand = true;
    if (event === "wait") waiters.add(task);
    owed += priceOf(event, task);
    // What a step causes is paid after it, so that it is neither billed to the job nor hidden in its cost.
    if (isInStep) return;
    const due = owed;
    owed = 0;
    if (due > 0) board.spend(due);
    if (event === "start") isInStep = true;
  };
}
