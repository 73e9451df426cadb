import { IS_JS } from "../language";
import { Limit, sum } from "../numbers";
import type { Task } from "./records";

/** For what is rare. `name` is the one that `stats` gives it. */
export function count(task: Task, name: string, more: number): void {
  task.counts[name] = IS_JS ? (task.counts[name] || 0) + more : sum(task.counts[name] || 0, more);
}

/** Lua keeps a sum of values within 32 bits. */
export function carry(task: Task): void {
  task.earned -= Limit.Carry;
  task.carried = (task.carried || 0) + 1;
}
