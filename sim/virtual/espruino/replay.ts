import { speedOf } from "../../board-model";
import { InputError } from "../../errors";
import type { Collector } from "../collector";
import type { Plan } from "../plan";
import { replay, type Replay } from "../replay";
import { VirtualEspruino } from "./board";
import { createProbe } from "./host";

export function replayOnEspruino(plan: Plan, jobs: Replay, collector: Collector): void {
  const speed = speedOf(plan.board) / plan.slowdown;
  const board = new VirtualEspruino({ speed, late: plan.late, seed: plan.seed });
  const probe = createProbe(board, plan, collector);
  probe.attach(board.unmetered(() => board.require("dstar")));
  let nextRelease: ReturnType<typeof replay>;
  try {
    nextRelease = board.unmetered(() => replay(probe, board.require("dstar"), jobs));
  } catch (error) {
    throw new InputError((error as Error).message);
  }
  while ((nextRelease() !== undefined || probe.isBusy()) && !collector.problem) board.pass(Infinity);
  if (collector.problem) throw new InputError(collector.problem);
}
