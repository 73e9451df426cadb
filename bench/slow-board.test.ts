/** Small applications that a scheduler easily gets wrong, on a slow processor with its own time counted. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { espruinoBin } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { VirtualEspruino } from "../sim/virtual/espruino/board";
import { isCounting, runOnSlowBoard } from "./race/slow-board";
import { figuresIn } from "./script";

/** Each file says what it prints. These are the least and the most for each figure. */
const RIGHT = {
  "after-burst": [[0, 11]],
  chain: [[1, 7.5]],
  "clear-all": [[40, 41]],
  hopeless: [[0, 0.9], [0, 600], [360, 400]],
  leap: [[30, 31]],
  "long-critical": [[10, 10], [0, 0]],
  "more-steps": [[5, 5], [3, 3]],
  "nearly-full": [[190, 201]],
  "out-of-memory": [[30, 31]],
  polling: [[30, 30]],
  "tight-critical": [[198, 200], [198, 200]],
  traced: [[120, 122], [59, 61], [29, 31], [11, 13]],
  "two-bursts": [[0, 0]],
}; // prettier-ignore

const program = espruinoBin();

function onMeter(script) {
  const layout = { total: 16000, blockSize: 18, holdsCode: true };
  const board = new VirtualEspruino({ speed: 1, layout });
  let isOver = false;
  Object.assign(board.global, { busy: (ms) => board.spend(ms), quit: () => (isOver = true) });
  board.heap!.attach([board.global]);
  board.call(() => board.load(script, "script"));
  while (!isOver && board.pass(Infinity));
  expect(board.errors).toEqual([]);
  return figuresIn(board.output.join("\n"));
}

const onInterpreter = (script) =>
  runOnSlowBoard(
    program!,
    `function busy(ms) { var end = getTime() + (ms - 0.3) / 1000; while (getTime() < end); }\n${script}`,
  );

for (const [where, run] of Object.entries({
  "the meter": onMeter,
  "Espruino's counting clock": onInterpreter,
}))
  describe
    .skipIf(run === onInterpreter && !(program && isCounting(program)))
    .each(["dstar", "triage", "dover"])(`on ${where}, under %s`, (policy) => {
    test.each(Object.entries(RIGHT))("%s", (name, ranges) => {
      const figures =
        run(`function create(options) { return require("dstar").create(Object.assign({ policy: "${policy}" }, options)); }
          ${readFileSync(packageFile(`bench/fixtures/board/${name}.js`), "utf8").replace('require("dstar").create', "create")}`);
      const nearest = ranges.map(([least, most], index) => Math.min(Math.max(figures[index], least), most));
      expect(figures).toEqual(nearest);
    });
  });
