/** The RAM that an upload takes: blocks on Espruino, and bytes on NodeMCU. */
import { withoutComments } from "./application";
import { blocksOf, type Ram } from "./blocks";
import type { Plan } from "./plan";

const POLICIES = /^dstar_(triage|dover|edf)$/;

/** Bytes of heap for each byte of a module's source: its tables and closures, and its code unless that is in LFS. */
const LUA_BYTES = { data: 0.75, code: 2.3 };

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

/** Whether a module is only there in case of a promise, or of `monitor`. */
const isSpare = (module: string, mentioned: string[]): boolean =>
  /^dstar_(stats|wait)$/.test(module) && !mentioned.includes(module);

function memoryWith(modules: [string, number][], { own, scheduler }: Plan): number {
  const size = sum(modules.map(([, size]) => size));
  // Comments, spaces and long names leave little or nothing behind.
  const tokens = own.map(
    ({ source }) => withoutComments(source.bytes, "lua").replace(/\s+|\B\w+/g, "").length,
  );
  const growth = LUA_BYTES.data + (scheduler.length > 0 ? LUA_BYTES.code : 0);
  return sum(tokens) + Math.ceil(growth * size);
}

/**
 * `least` has the modules that are sure to be loaded, and `most` all that the code could load together. Neither
 * has the application's own data.
 */
export function memoryFor(plan: Plan, ram: Ram): { least: number; most: number } {
  if (plan.language === "js") return blocksOf(plan.own[0].source, plan.mentioned, ram);
  const modules = [...plan.moduleSizes]
    .filter(([name]) => !isSpare(name, plan.mentioned))
    .sort(([, a], [, b]) => b - a);
  const policies = modules.filter(([name]) => POLICIES.test(name));
  const named = plan.mentioned.filter((name) => POLICIES.test(name));
  const sure = modules.filter(
    ([name]) => /^dstar(_setup)?$/.test(name) || (named.length === 1 && name === named[0]),
  );
  const together = modules.filter((module) => policies.indexOf(module) < 1);
  return { least: memoryWith(sure, plan), most: memoryWith(together, plan) };
}
