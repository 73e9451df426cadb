/** Lets a Lua task be one function that yields between its steps. */
import { refuse } from "../../firmware/kernel/checks";
import type { TaskDefinition } from "../../firmware/api";
import { runGenerator, type Body } from "../../firmware/modules/generator";
import { isPromise } from "../../firmware/modules/promises";
import { Few } from "../../firmware/policies/pool";
import type { Library, Marks } from "./library";

const library = require("dstar") as Library;
const stepwise = setmetatable<Marks>({}, { __mode: "k" });
library.stepwise = stepwise;

type Lowered = Record<string, unknown>;
const outcome: Lowered = {};

/** Replaces the `next` of typescript-to-lua's generators, whose new table would cost an ESP8266 a full collection. */
function next(generator: Lowered, answer: unknown, isError?: boolean): Lowered {
  const thread = generator["____coroutine"] as Coroutine;
  const [resumed, value] = coroutine.resume(thread, answer, isError);
  if (!resumed) error(value, 0);
  outcome["value"] = value;
  outcome["done"] = coroutine.status(thread) === "dead";
  return outcome;
}

/** Returns a task's `run`. Use it with one scheduler only: its jobs are told apart by their slots. */
export default function steps(body: Body): TaskDefinition["run"] {
  if (typeof body !== "function") refuse("a coroutine's body", "a function");
  const bySlot: { [slot: number]: Coroutine | false } = {};
  // Room for the default capacity, so that a slot which is first used late allocates nothing.
  for (let slot = 1; slot <= Few.Jobs + 1; slot++) bySlot[slot] = false;
  // A coroutine costs about a kilobyte to make, so those that finish their job wait here for another.
  const idle: { [index: number]: Coroutine | false } = {};
  let idleCount = 0;

  /** For TypeScript's generator functions, which make coroutines of their own. */
  let runLowered: TaskDefinition["run"] | undefined;

  function noteResult(result: unknown): void {
    if (isPromise(result)) refuse("the body of steps", "a generator function");
    if (typeof result === "object" && (result as Lowered)["____coroutine"])
      runLowered = runGenerator((arg, a, b, c) => {
        const generator = body(arg, a, b, c) as Lowered;
        generator["next"] = next;
        return generator;
      });
  }

  // Nothing that a body yields can be mistaken for the private table. No variable keeps a job's argument.
  function work(): void {
    for (;;) noteResult(body(coroutine.yield(idle)));
  }

  const run: TaskDefinition["run"] = (step, arg, slot, a, b, c) => {
    if (runLowered) return runLowered(step, arg, slot, a, b, c);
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
    let resumed: boolean;
    let result: unknown;
    if (step === 0) [resumed, result] = coroutine.resume(worker, arg, a, b, c);
    else [resumed, result] = coroutine.resume(worker, a, b, c);
    if (resumed && result !== idle) return true;
    bySlot[slot] = false;
    if (!resumed) error(result, 0);
    // Calling a generator function has run none of it yet.
    if (runLowered) return run(step, arg, slot, a, b, c);
    idleCount++;
    idle[idleCount] = worker;
    return false;
  };
  stepwise[run as never] = true;
  return run;
}
