/** Lets a Lua task be one function that yields between its steps. */
import { refuse } from "../../firmware/kernel/checks";
import type { TaskDefinition } from "../../firmware/api";
import { Few } from "../../firmware/policies/pool";
import type { Library, Marks } from "./library";

const library = require("dstar") as Library;
const stepwise = setmetatable<Marks>({}, { __mode: "k" });
library.stepwise = stepwise;

/** Returns a task's `run`. Use it with one scheduler only: its jobs are told apart by their slots. */
export default function steps<Arg>(body: (arg: Arg) => void): TaskDefinition<Arg>["run"] {
  if (typeof body !== "function") refuse("a coroutine's body", "a function");
  const bySlot: { [slot: number]: Coroutine | false } = {};
  // Room for the default capacity, so that a slot which is first used late allocates nothing.
  for (let slot = 1; slot <= Few.Jobs + 1; slot++) bySlot[slot] = false;
  // A coroutine costs about a kilobyte to make, so those that finish their job wait here for another.
  const idle: { [index: number]: Coroutine | false } = {};
  let idleCount = 0;

  // Nothing that a body yields can be mistaken for the private table. No variable keeps a job's argument.
  function work(): void {
    for (;;) body(coroutine.yield(idle) as Arg);
  }

  const run: TaskDefinition<Arg>["run"] = (step, arg, slot, a, b, c) => {
    let worker = bySlot[slot] as Coroutine;
    if (step === 0) {
      // One that is still in this slot was dropped half way, and is left to the collector. Its mark goes now, or
      // the table would grow with the time between collections.
      if (worker) stepwise[worker as never] = undefined;
      if (idleCount > 0) {
        worker = idle[idleCount] as Coroutine;
        idle[idleCount] = false;
        idleCount--;
      } else {
        worker = coroutine.create(work);
        stepwise[worker as never] = true;
        coroutine.resume(worker);
      }
      bySlot[slot] = worker;
    }
    const [resumed, result] = coroutine.resume(worker, step === 0 ? arg : a, b, c);
    if (resumed && result !== idle) return true;
    bySlot[slot] = false;
    if (!resumed) error(result, 0);
    idleCount++;
    idle[idleCount] = worker;
    return false;
  };
  stepwise[run as never] = true;
  return run;
}
