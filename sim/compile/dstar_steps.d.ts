import type { Answer, TaskDefinition } from "./dstar.js";

/** A job of a `watch` with options also gets the level, the edges and the last one's age. */
type Body<Arg, Result> = (this: void, arg: Arg, level: number, edges: number, age: number) => Result;

/** Makes a task's `run` of a generator function. Each `yield` ends a step, and gives a promise's value or `wait`'s answer. */
declare function steps<Arg>(
  this: void,
  body: Body<Arg, Iterator<unknown, unknown, Answer>>,
): TaskDefinition<Arg>["run"];
/** On NodeMCU, also of a function that calls `coroutine.yield()` between its steps. */
declare function steps<Arg>(this: void, body: Body<Arg, void>): TaskDefinition<Arg>["run"];
export = steps;
