import type { Chunk, Identifier, LocalStatement, Statement } from "luaparse";
import { nodesOf, parse } from "./lua-tree";
import { printLua } from "./print-lua";

/** NodeMCU allows a function 50 locals. The rest are for its loops and blocks. */
const MOST_OUTERMOST = 44;

/** Moves the end of a function that has too many locals into a function within it. Names must be unique. */
export function nestLongFunctions(chunk: Chunk): void {
  for (const node of nodesOf(chunk)) {
    if (node.type !== "FunctionDeclaration") continue;
    // A local without a value need not be declared until it is mentioned.
    const isBare = (statement: Statement): statement is LocalStatement =>
      statement.type === "LocalStatement" && statement.init.length === 0;
    const waiting = new Set(
      node.body.filter(isBare).flatMap(({ variables }) => variables.map(({ name }) => name)),
    );
    const body = node.body.flatMap((statement): Statement[] => {
      if (isBare(statement)) return [];
      const due = [...nodesOf(statement)].filter(
        (part) => part.type === "Identifier" && waiting.delete(part.name),
      );
      const variables = due.map((name) => ({ ...name }) as Identifier);
      return variables.length > 0
        ? [{ type: "LocalStatement", variables, init: [] }, statement]
        : [statement];
    });
    let count = node.parameters.length;
    const cut = body.findIndex((statement) => {
      if (statement.type === "LocalStatement") count += statement.variables.length;
      if (statement.type === "FunctionDeclaration" && statement.isLocal) count++;
      return count > MOST_OUTERMOST;
    });
    if (cut < 0) continue;
    node.body = [
      ...body.slice(0, cut),
      ...parse(`return (function() ${printLua(body.slice(cut))} end)()`).body,
    ];
  }
}
