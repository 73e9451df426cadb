import { InputError } from "../../errors";
import { type Collector, TENTH } from "../collector";
import type { Plan } from "../plan";
import type { Replay, Request } from "../replay";
import type { Scheduler } from "../../../firmware/api";
import { VirtualEspruino } from "./board";
import { Probe } from "./probe";

export function replayOnEspruino(plan: Plan, replay: Replay, collector: Collector): void {
  const board = new VirtualEspruino({ late: plan.late, seed: plan.seed });
  const probe = new Probe(board, plan, collector);
  let scheduler: Scheduler;
  try {
    scheduler = board.require("dstar").create({ capacity: replay.capacity });
  } catch (error) {
    throw new InputError((error as Error).message);
  }
  const longestStep = Math.round(plan.board.maxStep * 1000);
  function run(_step: number, request: Request): boolean {
    const step = Math.min(request.work, longestStep);
    board.spend(step / 1000);
    return (request.work -= step) > 0;
  }
  const declare = (more: object) => scheduler.task({ cost: 1, deadline: 1, run, ...more });
  const ordinary = declare({});
  const critical = replay.critical ? declare({ critical: true }) : ordinary;

  let next = replay.next();
  function releaseDue(): void {
    for (; next && next.release <= board.micros(); next = replay.next()) {
      // What is left of the window, less a tick, so that the scheduler's rounding cannot make a job late.
      const window = Math.floor((next.deadline - board.micros()) / TENTH) - 1;
      const cost = window < 1 ? Math.max(next.cost, 2) : next.cost;
      const task = next.critical ? critical : ordinary;
      scheduler.release(task, next, cost / 10, Math.max(window, 1) / 10, next.value / 10);
    }
    if (next) board.at(next.release / 1000, releaseDue);
  }
  releaseDue();
  while ((next || probe.alive > 0) && !collector.problem) board.pass(Infinity);
  if (collector.problem) throw new InputError(collector.problem);
}
