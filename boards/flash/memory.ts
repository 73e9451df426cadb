/** The RAM that an upload takes, as measured on the host's interpreters: blocks on Espruino, and bytes on NodeMCU. */
import { withoutComments } from "./application";
import type { Plan } from "./plan";

const POLICIES = /^dstar_(triage|dover|edf)$/;

/** An optional module's closures and tables, in blocks: so many, and so many for each byte of its source. */
const MODULE_BLOCKS = { each: 160, perByte: 0.04 };
/** What is left of a byte of minified source, once Espruino has turned it into tokens. */
const TOKENS = 0.6;
/** Of a block that continues a string, this many bytes hold no text. */
const BLOCK_HEADER = 3;
/** Bytes of heap for each byte of a module's source: its tables and closures, and its code unless that is in LFS. */
const LUA_BYTES = { data: 0.82, code: 2.3 };

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

/** For modules of the scheduler, by name and size. `copies` is how much of each byte of their code is in RAM. */
export function blocksFor(modules: [string, number][], blockSize: number, copies: number): number {
  const data = modules.map(([name, size]) =>
    name === "dstar" ? size / blockSize : MODULE_BLOCKS.each + MODULE_BLOCKS.perByte * size,
  );
  return Math.ceil(sum(data) + (copies * sum(modules.map(([, size]) => size))) / (blockSize - BLOCK_HEADER));
}

export interface Ram {
  blockSize: number;
  /** Espruino holds all code there. */
  holdsCode: boolean;
}

function memoryWith(modules: [string, number][], { language, own, scheduler }: Plan, ram: Ram): number {
  if (language === "js") {
    const application = ram.holdsCode ? sum(own.map(({ bytes }) => bytes.length)) / ram.blockSize : 0;
    return Math.ceil(application) + blocksFor(modules, ram.blockSize, ram.holdsCode ? TOKENS : 0);
  }
  // Comments, spaces and long names leave little or nothing behind.
  const tokens = own.map(
    ({ source }) => withoutComments(source.bytes, "lua").replace(/\s+|\B\w+/g, "").length,
  );
  const growth = LUA_BYTES.data + (scheduler.length > 0 ? LUA_BYTES.code : 0);
  return sum(tokens) + Math.ceil(growth * sum(modules.map(([, size]) => size)));
}

/**
 * `least` has the modules that are sure to be loaded, and `most` all that could be loaded together. Neither has
 * the application's own data.
 */
export function memoryFor(plan: Plan, ram: Ram): { least: number; most: number } {
  const modules = [...plan.moduleSizes].sort(([, a], [, b]) => b - a);
  const policies = modules.filter(([name]) => POLICIES.test(name));
  const named = plan.mentioned.filter((name) => POLICIES.test(name));
  const sure = modules.filter(([name]) => name === "dstar" || (named.length === 1 && name === named[0]));
  const together = modules.filter((module) => policies.indexOf(module) < 1);
  return { least: memoryWith(sure, plan, ram), most: memoryWith(together, plan, ram) };
}
