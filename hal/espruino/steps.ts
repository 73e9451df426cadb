/** Lets a TypeScript task be one generator function, which yields between its steps. */
import type { TaskDefinition } from "../../firmware/api";
import { demandType } from "../../firmware/kernel/checks";
import { runGenerator, type Body } from "../../firmware/modules/generator";

/** Returns a task's `run`. Use it with one scheduler only: its jobs are told apart by their slots. */
export default function steps(body: Body): TaskDefinition["run"] {
  demandType(body, "the body of steps", steps);
  const run = runGenerator(body);
  (run as unknown as Record<string, boolean>)["stepwise"] = true;
  return run;
}
