import luaparse, { type Chunk, type Node } from "luaparse";
import { childrenOf } from "../sim/compile/lua-scopes";

export const parse = (code: string): Chunk =>
  luaparse.parse(code, { luaVersion: "5.1", ranges: true, comments: false });

export function* nodesOf(node: Node): Generator<Node> {
  yield node;
  for (const child of childrenOf(node)) yield* nodesOf(child);
}

export function replace(node: Node, by: Node): void {
  for (const key of Object.keys(node)) Reflect.deleteProperty(node, key);
  Object.assign(node, by);
}
