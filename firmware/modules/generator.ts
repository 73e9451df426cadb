/** Makes a task's `run` of a generator function, as TypeScript or typescript-to-lua has lowered it. */
import type { TaskDefinition } from "../api";
import { refuse } from "../kernel/checks";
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

  function begin(slot: number, generator?: Lowered): void {
    if (!(generator && generator["next"])) refuse("the body of steps", "a generator function");
    generators[slot] = generator;
    waits[slot] = undefined;
  }

  /** In Lua a method takes its object by hand, and sim/compile has a `yield` throw its answer if it is told to. */
  function resumeAfterWait(slot: number): unknown {
    const generator = generators[slot]!;
    const settled = waits[slot]!;
    waits[slot] = undefined;
    if (IS_JS) return generator[settled.isRejected ? "throw" : "next"](settled.outcome);
    else return generator["next"](generator, settled.outcome, settled.isRejected);
  }

  function askForStep(value: unknown, slot: number): true | PromiseLike<unknown> {
    return !isPromise(value) || waitFor(value, (waits[slot] = {}));
  }

  // Espruino scans the code that it skips, so what is rare stays out of here.
  return (step, argument, slot, answer, second, third) => {
    if (step === 0) /*@__NOINLINE__*/ begin(slot, body(argument, answer, second, third) as Lowered);
    if (waits[slot]) answer = /*@__NOINLINE__*/ resumeAfterWait(slot);
    else if (IS_JS) answer = generators[slot]!["next"](answer);
    else answer = generators[slot]!["next"](generators[slot], answer);
    if (!answer["done"]) return !answer["value"] || /*@__NOINLINE__*/ askForStep(answer["value"], slot);
    generators[slot] = undefined;
    return false;
  };
}
