/** Lets a Lua task be one function that yields between its steps. */
import { demand } from "../../firmware/checks";
import type { TaskDefinition } from "../../firmware/api";

/** Returns a task's `run`. Use it with one scheduler only: its jobs are told apart by their slots. */
export default function steps<Arg>(body: (arg: Arg) => void): TaskDefinition<Arg>["run"] {
  demand(typeof body === "function", "a coroutine's body", "a function");
  const bySlot: { [slot: number]: Coroutine | false } = {};
  // A coroutine costs about a kilobyte to make, so those that finish their job wait here for another.
  const idle: { [index: number]: Coroutine | false } = {};
  let idleCount = 0;

  function work(first: Arg): void {
    body(first);
    // Nothing that a body yields can be mistaken for the private table.
    for (;;) body(coroutine.yield(idle) as Arg);
  }

  return (step, arg, slot) => {
    let worker = bySlot[slot] as Coroutine;
    if (step === 0) {
      // One that is still in this slot was dropped half way, and is left to the collector.
      worker = idleCount > 0 ? (idle[idleCount] as Coroutine) : coroutine.create(work);
      if (idleCount > 0) {
        idle[idleCount] = false;
        idleCount--;
      }
      bySlot[slot] = worker;
    }
    const [resumed, result] = coroutine.resume(worker, arg);
    if (resumed && result !== idle) return true;
    bySlot[slot] = false;
    if (!resumed) error(result, 0);
    idleCount++;
    idle[idleCount] = worker;
    return false;
  };
}
