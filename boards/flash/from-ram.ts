/**
 * For an Espruino on which no code may stay in Storage. Evaluated from RAM, a module's `create` would be held twice:
 * as itself, and as the functions inside it. So it moves into a comment, from which each call reads it afresh, and
 * those functions are marked to be copied.
 */
import type { AnyNode, Function as AnyFunction } from "acorn";
import { ancestor } from "acorn-walk";
import type { BoardFile } from "../serial/files";
import { parseJs } from "../../sim/usage/javascript";

const CREATE = "exports.create=";

const isFunction = (node: AnyNode): boolean => node.type.includes("Function");

/** Each function, with those that enclose it. */
export function functionsIn(code: string): { node: AnyFunction; outer: AnyNode[] }[] {
  const found: { node: AnyFunction; outer: AnyNode[] }[] = [];
  ancestor(parseJs(code), {
    Function: (node, _state, path) => void found.push({ node, outer: path.slice(0, -1).filter(isFunction) }),
  });
  return found;
}

/** A module with no such `create`, or of more than one line, stays as it is. */
export function fitForRam(module: BoardFile): BoardFile {
  const code = module.bytes.toString("latin1").trimEnd();
  if (code.includes("\n")) return module;
  const functions = functionsIn(code);
  const create = functions.find(({ node, outer }) => !outer[0] && code.endsWith(CREATE, node.start))?.node;
  const openings = functions
    .filter(({ outer }) => outer.length === 1 && outer[0] === create)
    .map(({ node }) => node.body.start + 1)
    .sort((a, b) => a - b);
  if (!create || openings.length === 0) return module;
  const marked = [create.start, ...openings].map((from, at) => code.slice(from, openings[at] ?? create.end));

  const moved = `(${marked.join('"ram";')})`;
  const names = create.params.map(({ start, end }) => code.slice(start, end)).join();
  const read = `require("Storage").read("${module.name}",2,${moved.length})`;
  const stub = `function(${names}){return eval(${read})(${names})}`;
  const text = `//${moved}\n${code.slice(0, create.start)}${stub}${code.slice(create.end)}`;
  return { name: module.name, bytes: Buffer.from(text, "latin1") };
}
