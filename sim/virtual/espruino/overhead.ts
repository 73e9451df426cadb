/**
 * Charges a virtual board for the scheduler's own time. dstar_overhead.lua is its twin.
 *
 * - `overhead` before each callback, and so before each step.
 * - `releaseOverhead` when a job is released, which pays for its completion too, and more for a critical one. And
 *   again after each step of a task that learns its cost or waits, since an optional module looks at every step.
 * - `dropOverhead` when a job ends in any other way, and more where triage rejects it.
 * - More than a `releaseOverhead` for a task that is declared while a job is alive. Otherwise it holds nothing up.
 *
 * The figures are those of an untraced board on which jobs contend. A job that meets no other costs a real board
 * less, and is charged in full.
 */
import type { Options, TaskDefinition, TraceEvent } from "../../../firmware/api";
import { CRITICAL_RELEASES, overheadsOf, TASK_RELEASES, TRIAGE_DROPS } from "../../board-model";
import type { Plan } from "../plan";
import type { VirtualEspruino } from "./board";
import { SHORTEST_DELAY } from "./timers";

type Definition = Pick<TaskDefinition, "cost" | "critical" | "wait">;

export type Charge = (event: TraceEvent | "declared", job?: number) => void;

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
  let isInStep = false;
  let owed = 0;
  return (event, job) => {
    const task = taskOf(job!);
    if (event === "start" || event === "end") isInStep = event === "start";
    else if (event === "declared") owed += TASK_RELEASES * charged.releaseOverhead;
    else if (event === "released") owed += (task?.critical ? CRITICAL_RELEASES : 1) * charged.releaseOverhead;
    else if (event === "rejected" && options.policy === "triage") owed += TRIAGE_DROPS * charged.dropOverhead;
    else if (event !== "completed" && event !== "wait" && event !== "wake") owed += charged.dropOverhead;
    if (event === "wait") waiters.add(task);
    if (event === "end" && isWatched(task)) owed += charged.releaseOverhead;
    // What a step causes is paid after it, so that it is neither billed to the job nor hidden in its cost.
    if (isInStep || owed === 0) return;
    const due = owed;
    owed = 0;
    board.spend(due);
  };
}
