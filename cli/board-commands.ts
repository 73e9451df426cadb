import type { Command } from "commander";
import { addBoards } from "./boards";
import { addBundle } from "./bundle";
import { addCalibrate } from "./calibrate";
import { addFlash } from "./flash";
import { addHil } from "./hil";
import { addMonitor } from "./monitor";

export function addBoardCommands(program: Command): void {
  addBoards(program);
  addFlash(program);
  addBundle(program);
  addMonitor(program);
  addHil(program);
  addCalibrate(program);
}
