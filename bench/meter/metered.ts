/** Runs the slow board's scripts on the meter instead. */
import type { Prices } from "../../sim/meter/prices";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";
import { addLibrary } from "../../sim/virtual/espruino/library";
import { addPeripherals } from "../../sim/virtual/espruino/peripherals";
import { createStorage } from "../../sim/virtual/espruino/storage";
import { figuresIn } from "../script";

/** The Linux interpreter's, on a 64-bit host. */
const LAYOUT = { total: 16_000, blockSize: 18, holdsCode: true };

/** The figures that a script prints, on a Pico. With `prices`, its clock shows metered time alone, unrounded. */
export function meterScript(script: string, prices?: Prices): number[] {
  const board = new VirtualEspruino({ speed: 1, prices, layout: prices ? undefined : LAYOUT });
  // The fit of the terms needs neither, and boots thousands of times.
  if (!prices || script.includes("Graphics")) {
    addLibrary(board, 1);
    addPeripherals(board, (name) => board.fail(`no ${name}`), { Storage: createStorage(board, new Map()) });
  }
  let isOver = false;
  const getTime = () => board.meter!.total / 1e6;
  Object.assign(board.global, { quit: () => (isOver = true) }, prices && { getTime });
  board.heap?.attach([board.global, ...board.builtIn.values()]);
  board.load(script, "script");
  while (!isOver && board.errors.length === 0 && board.pass(Infinity));
  if (board.errors.length > 0) throw board.errors[0];
  return figuresIn(board.output.join("\n"));
}

/** Makes a program print its milliseconds, and the blocks that it leaves in use. */
export const measured = (program: string): string => `var $began = getTime();
  ${program}
  ;$began = 1000 * (getTime() - $began);
  setTimeout('print("finished", $began, process.memory().usage); quit()', 1);`;
