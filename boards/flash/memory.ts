/** The RAM that an application takes, in blocks or bytes: it is started on the virtual board, and weighed there. */
import type { BoardModel } from "../../sim/board-model";
import { InputError, RunError } from "../../sim/errors";
import { Collector } from "../../sim/virtual/collector";
import { EspruinoApplication } from "../../sim/virtual/espruino/application";
import { runOnNodemcu } from "../../sim/virtual/nodemcu";
import { planFor } from "../../sim/virtual/plan";
import type { Application } from "./application";
import { espruinoDefaults } from "./boot";
import type { Plan } from "./plan";

/** In ms. What it loads for its first jobs counts too. */
const TRIAL = 2000;
/** In KB: more than any board has. */
const AMPLE = 8192;
/** With no Lua to weigh it in: the bytes of heap that a byte of the scheduler's own file takes at least. */
const LEAST_GROWTH = 3;

const TIMING = { speed: 1, overhead: 1, maxStep: 10, timerLatency: 0 };

interface Ram {
  blockSize: number;
  /** Espruino holds all code there. */
  holdsCode: boolean;
}

const policyOf = ({ modules }: Application): string =>
  modules.map((module) => /^dstar_(triage|dover|edf)$/.exec(module)?.[1]).find(Boolean) ?? "dstar";

export function blocksOf(application: Application, { blockSize, holdsCode }: Ram) {
  const { path: file, bytes } = application.sources[0];
  const name = holdsCode ? "espruino-esp32" : "";
  const board: BoardModel = { name, platform: "espruino", blockSize, ...TIMING };
  function weigh(body: string) {
    const plan = planFor(board);
    const code = espruinoDefaults(board) + body;
    const running = new EspruinoApplication({ file, code }, plan, new Collector(plan));
    running.run(TRIAL);
    const { rest, peak } = running.board.heap!.report();
    return { least: rest, most: peak };
  }
  const code = bytes.toString().replace(/^#.*/, "");
  try {
    return weigh(code);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // It needs something that only the real board has. That leaves its code and its scheduler, without their data.
    const create = `s = require("dstar").create({ policy: "${policyOf(application)}" })`;
    return weigh(`var code = function () { ${code}\n}, ${create};`);
  }
}

async function heapOf({ application, scheduler }: Plan, board: BoardModel) {
  const { path: file, bytes } = application.sources[0];
  const sources = scheduler.filter(({ name }) => name.endsWith(".lua"));
  const files = Object.fromEntries(sources.map(({ name, bytes }) => [name, bytes.toString()]));
  const plan = { ...planFor({ ...board, memory: AMPLE }), files, lfs: scheduler.length === 0 };
  const create = `s = require("dstar").create({ policy = "${policyOf(application)}" })`;
  // The second is for one that needs the real board, as above.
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
  return plan.language === "js" ? blocksOf(plan.application, ram) : heapOf(plan, board);
}
