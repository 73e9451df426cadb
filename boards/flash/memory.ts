/** The RAM that an upload takes: blocks on Espruino, and bytes on NodeMCU. */
import type { BoardModel } from "../../sim/board-model";
import { InputError, RunError } from "../../sim/errors";
import { Collector } from "../../sim/virtual/collector";
import { runOnNodemcu } from "../../sim/virtual/nodemcu";
import { planFor } from "../../sim/virtual/plan";
import { blocksOf, policyIn, type Ram, TRIAL } from "./blocks";
import type { Plan } from "./plan";

/** In KB: more than any board has. */
const AMPLE = 8192;
/** With no Lua to weigh it in: the bytes of heap that a byte of the scheduler's own file takes at least. */
const LEAST_GROWTH = 3;

/** It is started on the virtual board, and weighed there. */
async function heapOf({ own, scheduler, mentioned }: Plan, board: BoardModel) {
  const { path: file, bytes } = own[0].source;
  const sources = scheduler.filter(({ name }) => name.endsWith(".lua"));
  const files = Object.fromEntries(sources.map(({ name, bytes }) => [name, bytes.toString()]));
  const plan = { ...planFor({ ...board, memory: AMPLE }), files, lfs: scheduler.length === 0 };
  const create = `s = require("dstar").create({ policy = "${policyIn(mentioned) ?? "dstar"}" })`;
  // If it needs what only the real board has, that leaves its code and its scheduler, without their data.
  for (const code of [`require("dstar"); ${bytes}`, `${create} function code(...) ${bytes}\nend`]) {
    try {
      const collector = new Collector(plan);
      await runOnNodemcu({ file, code }, plan, collector, TRIAL);
      const { rest, peak } = collector.finish().facts.memory!;
      return { least: rest, most: peak };
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RunError)) throw error;
    }
  }
  const least = LEAST_GROWTH * (scheduler.find(({ name }) => /^dstar\.l/.test(name))?.bytes.length ?? 0);
  return { least, most: least };
}

/** Once it has started, and at most in its first moments. */
export async function memoryFor(plan: Plan, board: BoardModel, ram: Ram) {
  return plan.language === "js" ? blocksOf(plan.own[0].source, plan.mentioned, ram) : heapOf(plan, board);
}
