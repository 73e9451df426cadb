/** The blocks of RAM that an application takes on Espruino: it is started on the virtual board, and weighed there. */
import type { BoardModel } from "../../sim/board-model";
import { InputError } from "../../sim/errors";
import { Collector } from "../../sim/virtual/collector";
import { EspruinoApplication } from "../../sim/virtual/espruino/application";
import { planFor } from "../../sim/virtual/plan";
import type { Source } from "./application";
import { espruinoDefaults } from "./boot";

/** In ms. What it loads for its first jobs counts too. */
export const TRIAL = 2000;

export const policyIn = (modules: string[]): string | undefined =>
  modules.map((module) => /^dstar_(triage|dover|edf)$/.exec(module)?.[1]).find(Boolean);

export interface Ram {
  blockSize: number;
  /** Espruino holds all code there. */
  holdsCode: boolean;
}

/** Once it has started, and at most in its first moments. `modules` are the scheduler's that it mentions. */
export function blocksOf({ path, bytes }: Source, modules: string[], { blockSize, holdsCode }: Ram) {
  const name = holdsCode ? "espruino-esp32" : "";
  const board: BoardModel = {
    name,
    platform: "espruino",
    blockSize,
    speed: 1,
    overhead: 1,
    maxStep: 10,
    timerLatency: 0,
  };
  function weigh(code: string) {
    const plan = planFor(board);
    const application = new EspruinoApplication(
      { file: path, code: espruinoDefaults(board) + code },
      plan,
      new Collector(plan),
    );
    application.run(TRIAL);
    const { rest, peak } = application.board.heap!.report();
    return { least: rest, most: peak };
  }
  const code = bytes.toString().replace(/^#.*/, "");
  try {
    return weigh(code);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // It needs something that only the real board has. That leaves its code and its scheduler, without their data.
    const policy = policyIn(modules);
    return weigh(
      `var code = function () { ${code}\n}, s = require("dstar").create(${JSON.stringify({ policy })});`,
    );
  }
}
