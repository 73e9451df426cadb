import type { Command } from "commander";
import { addInit } from "./init";

export function addProjectCommands(program: Command): void {
  addInit(program);
}
