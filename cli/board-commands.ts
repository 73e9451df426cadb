import type { Command } from "commander";
import { addBoards } from "./boards";

export function addBoardCommands(program: Command): void {
  addBoards(program);
}
