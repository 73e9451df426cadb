import type { Command } from "commander";
import { addAdversary } from "./adversary";
import { addBound } from "./bound";
import { addCheck } from "./check";
import { addCompare } from "./compare";
import { addGenerate } from "./generate";
import { addPaper } from "./paper";
import { addSweep } from "./sweep";

export function addStudyCommands(program: Command): void {
  for (const add of [addCompare, addCheck, addSweep, addGenerate, addBound, addAdversary, addPaper])
    add(program);
}
