/** Makes a task's `run` of a generator function, as TypeScript or typescript-to-lua has lowered it. */
import type { TaskDefinition } from "../api";
import { IS_JS } from "../language";
import { follow, isPromise } from "./promises";

type Run = TaskDefinition["run"];
export type Body = (argument: unknown, level?: unknown, edges?: unknown, age?: unknown) => unknown;

/** Its members are written in quotes, since they are not ours to shorten. Lua passes a method its object by hand. */
type Lowered = Record<string, (first?: unknown, second?: unknown) => Record<string, unknown>>;

/** How the promise that a job yielded has settled. It belongs to that job alone, which may have been dropped since. */
type Resume = () => Record<string, unknown>;

export function runGenerator(body: Body): Run {
  const generators: Record<number, Lowered | undefined> = {};
  const resumers: Record<number, Resume | undefined> = {};

  function waitFor(promise: PromiseLike<unknown>, generator: Lowered, slot: number): PromiseLike<unknown> {
    let answer: unknown;
    let method = "next";
    resumers[slot] = () => (IS_JS ? generator[method](answer) : generator[method](generator, answer));
    const onValue = (value: unknown): true => {
      answer = value;
      return true;
    };
    // Nothing can be thrown into Lua's generators, so there a rejection ends the job.
    if (!IS_JS) return follow(promise, onValue);
    return follow(promise, onValue, (error) => {
      method = "throw";
      return onValue(error);
    });
  }

  return (step, argument, slot, first, second, third) => {
    const generator = step === 0 ? (body(argument, first, second, third) as Lowered) : generators[slot]!;
    const resume = step > 0 && resumers[slot];
    // If it throws or ends, nothing is kept.
    generators[slot] = resumers[slot] = undefined;
    const result = resume ? resume() : IS_JS ? generator["next"](first) : generator["next"](generator, first);
    if (result["done"]) return false;
    generators[slot] = generator;
    const value = result["value"];
    return isPromise(value) ? waitFor(value, generator, slot) : true;
  };
}
