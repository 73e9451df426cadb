/** The RAM that an upload takes, as measured on the host's interpreters: blocks on Espruino, and bytes on NodeMCU. */
import { withoutComments } from "./application";
import type { Plan } from "./plan";

const POLICIES = /^dstar_(triage|dover|edf)$/;

/** Blocks of closures and records for each byte of a module's source. Their size makes little difference. */
const DATA_BLOCKS = 0.08;
/** What is left of a byte of minified source, once Espruino has turned it into tokens. */
const TOKENS = 0.7;
/** Of a block that continues a string, this many bytes hold no text. */
const BLOCK_HEADER = 3;
/** Bytes of heap for each byte of a module's source: its tables and closures, and its code unless that is in LFS. */
const LUA_BYTES = { data: 0.75, code: 2.3 };

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

/** Whether a module is only there in case of a promise, or of `monitor`. */
export const isSpare = (module: string, mentioned: string[]): boolean =>
  /^dstar_(stats|wait)$/.test(module) && !mentioned.includes(module);

/** The blocks that hold so many bytes of text. */
export const textBlocks = (bytes: number, blockSize: number): number =>
  Math.ceil(bytes / (blockSize - BLOCK_HEADER));

/** For so many bytes of the scheduler's source, once loaded. `copies` is how much of each byte is in RAM. */
export const blocksFor = (bytes: number, blockSize: number, copies: number): number =>
  Math.ceil(DATA_BLOCKS * bytes) + textBlocks(copies * bytes, blockSize);

export interface Ram {
  blockSize: number;
  /** Espruino holds all code there. */
  holdsCode: boolean;
}

function memoryWith(modules: [string, number][], { language, own, scheduler }: Plan, ram: Ram): number {
  const size = sum(modules.map(([, size]) => size));
  if (language === "js") {
    const application = ram.holdsCode ? sum(own.map(({ bytes }) => bytes.length)) / ram.blockSize : 0;
    return Math.ceil(application) + blocksFor(size, ram.blockSize, ram.holdsCode ? TOKENS : 0);
  }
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
  const modules = [...plan.moduleSizes]
    .filter(([name]) => !isSpare(name, plan.mentioned))
    .sort(([, a], [, b]) => b - a);
  const policies = modules.filter(([name]) => POLICIES.test(name));
  const named = plan.mentioned.filter((name) => POLICIES.test(name));
  const sure = modules.filter(
    ([name]) => /^dstar(_setup)?$/.test(name) || (named.length === 1 && name === named[0]),
  );
  const together = modules.filter((module) => policies.indexOf(module) < 1);
  return { least: memoryWith(sure, plan, ram), most: memoryWith(together, plan, ram) };
}
