/** Makes a task's `run` of a generator function, as TypeScript or typescript-to-lua has lowered it. */
import type { TaskDefinition } from "../api";
import { IS_JS } from "../language";
import { follow, isPromise } from "./promises";

type Run = TaskDefinition["run"];
export type Body = (argument: unknown, level?: unknown, edges?: unknown, age?: unknown) => unknown;

/** Its members are written in quotes, since they are not ours to shorten. */
type Lowered = Record<string, (...given: unknown[]) => Record<string, unknown>>;

/** How a promise has settled. Each wait has its own, since its job may have been dropped by then. */
interface Settled {
  outcome?: unknown;
  isRejected?: boolean;
}

function waitFor(promise: PromiseLike<unknown>, settled: Settled): PromiseLike<unknown> {
  const resume = (outcome: unknown): true => {
    settled.outcome = outcome;
    return true;
  };
  return follow(promise, resume, (error) => (settled.isRejected = resume(error)));
}

export function runGenerator(body: Body): Run {
  const generators: Record<number, Lowered | undefined> = {};
  const waits: Record<number, Settled | undefined> = {};

  return (step, argument, slot, answer, second, third) => {
    const generator = step > 0 ? generators[slot]! : (body(argument, answer, second, third) as Lowered);
    const settled = step > 0 && waits[slot];
    // If it throws or ends, nothing is kept.
    generators[slot] = waits[slot] = undefined;
    if (settled) answer = settled.outcome;
    // In Lua a method takes its object by hand, and sim/compile has a `yield` throw its answer if it is told to.
    const result = IS_JS
      ? generator[settled && settled.isRejected ? "throw" : "next"](answer)
      : generator["next"](generator, answer, settled && settled.isRejected);
    if (result["done"]) return false;
    generators[slot] = generator;
    answer = result["value"];
    return !isPromise(answer) || waitFor(answer, (waits[slot] = {}));
  };
}
