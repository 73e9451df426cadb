/** Meters the scheduler's own work, for the proofs: a small application makes it do each thing in turn. */
import { type Costs, speedOf } from "../board-model";
import type { BoardRun } from "../report/facts";
import { Collector } from "./collector";
import { EspruinoApplication } from "./espruino/application";
import { runOnNodemcu } from "./nodemcu";
import { type Plan, planFor } from "./plan";

/** Jobs that come together cost more each, up to so many. */
const MOST_TOGETHER = 16;

/**
 * A long job runs alone for a phase. In each of the next three, `count` jobs interrupt it: into a full pool, plainly, and
 * to sleep. In the last, a critical job takes its steps while other work is due, which costs more.
 */
function probeFor(isLua: boolean, count: number, phase: number): string {
  const [open, close] = isLua ? ["function(step)", "end"] : ["function(step){", "}"];
  const [is, and] = isLua ? ["=", "and"] : [":", "&&"];
  const task = (fields: object, result = "false") =>
    `t = s.task({${Object.entries(fields).map((field) => field.join(is))}, run${is}${open} return ${result} ${close}});`;
  const inPhase = (index: number, times = count) =>
    `s.every(t, ${9 * phase}, 0, {first${is}${(index + 0.125) * phase}});`.repeat(times);
  const urgent = { critical: true, cost: 4, steps: 2, deadline: phase };
  return `s = require("dstar").create({capacity${is}${count + 1}});
    ${task({ cost: 6 * phase, steps: 3 * phase, deadline: 40 * phase }, `step < ${3 * phase - 1}`)} s.release(t);
    ${task({ cost: 2, deadline: 80 * phase })} ${"s.release(t);".repeat(count)}
    ${task(urgent)} ${inPhase(1)} ${inPhase(2)}
    ${task({ ...urgent, wait: 20 }, `step == 0 ${and} s.sleep(20)`)} ${inPhase(3)}
    ${task({ ...urgent, cost: 30, steps: phase - 32 }, "step < 11")} ${inPhase(4, 1)}
    ${task({ cost: 2, deadline: phase })} ${inPhase(4, 1)}`;
}

async function meter({ board: { platform }, policy, k }: Plan, count: number): Promise<Costs> {
  const phase = 80 * (2 + count);
  const board = { name: "", platform, speed: 1, memory: 1e6, overhead: 1, maxStep: 10, timerLatency: 0 };
  const plan = { ...planFor(board, policy, k), steps: { task: [2] } };
  const program = { file: "costs", code: probeFor(platform !== "espruino", count, phase) };
  const collector = new Collector(plan);
  if (platform === "espruino") new EspruinoApplication(program, plan, collector, 5 * phase).finish();
  else await runOnNodemcu(program, plan, collector, 5 * phase);
  const { slices } = collector.finish();
  /** The gaps of a phase, with whether the steps before and after each are critical. */
  const gapsIn = (index: number, isMeant: (before?: boolean, after?: boolean) => unknown) =>
    slices.slice(1).flatMap(({ job, from }, at) => {
      const isIn = Math.floor(from / 1000 / phase) === index;
      return isIn && isMeant(slices[at].job.critical, job.critical) ? (from - slices[at].to) / 1000 : [];
    });
  const median = (gaps: number[]) => gaps.sort((a, b) => a - b)[gaps.length >> 1];
  const plain = median(gapsIn(0, () => true));
  const each = (gaps: number[]) => gaps.reduce((sum, gap) => sum + gap - plain, 0) / count;
  const [crowded, roomy] = [1, 2].map((index) => each(gapsIn(index, (_, after) => after)));
  const [job, waiting] = [2, 3].map((index) => each(gapsIn(index, (before, after) => before || after)));
  const overhead = median(gapsIn(4, (before, after) => before && after));
  return { overhead, releaseOverhead: job, waitOverhead: waiting - job, dropOverhead: crowded - roomy };
}

const known = new Map<string, Promise<Costs>>();

/** Gives a run its `costs`, if anything is to be proved of it. */
export async function addCosts({ facts, label, endings }: BoardRun, plan: Plan): Promise<void> {
  const urgent = facts.tasks.filter(({ critical, atLeast }) => critical || atLeast);
  const names = new Set(endings.flatMap(({ job }) => (job.critical ? [job.task] : [])));
  const together = Math.max(urgent.flatMap(({ periods }) => periods).length, urgent.length, names.size);
  const count = Math.min(together, MOST_TOGETHER);
  if (count === 0 || label === "timers") return;
  const key = `${plan.board.platform} ${label} ${count}`;
  if (!known.has(key)) known.set(key, meter({ ...plan, policy: label as Plan["policy"] }, count));
  const costs = Object.entries(await known.get(key)!);
  const slowed = (ms: number) => (ms * plan.slowdown) / speedOf(plan.board);
  facts.costs = Object.fromEntries(costs.map(([name, ms]) => [name, slowed(ms)])) as Costs;
}
