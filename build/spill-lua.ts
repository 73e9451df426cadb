import type { Chunk, Identifier, Statement } from "luaparse";
import { resolveScopes } from "../sim/compile/lua-scopes";
import { nodesOf, parse, replace } from "./lua-tree";
import { shortName } from "./names";

/** NodeMCU allows a function 50 locals. The rest are for its loops and blocks. */
const MOST_OUTERMOST = 43;

/** A table's size is rounded up to a power of two, so several small ones waste less than one large one. */
const TABLE_SIZE = 32;

const declaredBy = (statement: Statement): Identifier[] =>
  statement.type === "LocalStatement"
    ? statement.variables
    : statement.type === "FunctionDeclaration" && statement.isLocal
      ? [statement.identifier as Identifier]
      : [];

/** Where a function has too many locals, the least used become members of tables. Names must be unique. */
export function spillLocals(chunk: Chunk): void {
  const locals = new Map(resolveScopes(chunk).locals.map(({ mentions }) => [mentions[0], mentions]));
  const weight = (name: Identifier): number => locals.get(name)!.length;
  for (const node of nodesOf(chunk)) {
    if (node.type !== "FunctionDeclaration" && node.type !== "Chunk") continue;
    const byUse = node.body.flatMap(declaredBy).sort((a, b) => weight(b) - weight(a));
    const room = MOST_OUTERMOST - ("parameters" in node ? node.parameters.length : 0);
    const spilled = byUse.slice(room);
    if (spilled.length === 0) continue;
    // Named after a local, since an inner function's tables must not hide an outer one's.
    const stem = spilled[0].name;
    const tableOf = (index: number): string => `${stem}_${Math.floor(index / TABLE_SIZE)}`;

    const body = node.body.map((statement) => ({ statement, names: declaredBy(statement) }));
    spilled.forEach((name, index) => {
      const [member] = (
        parse(`return ${tableOf(index)}.${shortName(index % TABLE_SIZE)}`).body[0] as {
          arguments: Identifier[];
        }
      ).arguments;
      for (const mention of locals.get(name)!) replace(mention, structuredClone(member));
    });
    node.body = body.flatMap(({ statement, names }): Statement[] => {
      const kept = names.filter((name) => !spilled.includes(name));
      if (kept.length === names.length) return [statement];
      if (statement.type === "FunctionDeclaration") return [{ ...statement, isLocal: false }];
      const { init } = statement as Extract<Statement, { type: "LocalStatement" }>;
      const declaration: Statement = { type: "LocalStatement", variables: kept, init: [] };
      const assignment: Statement = { type: "AssignmentStatement", variables: names, init };
      return [...(kept.length > 0 ? [declaration] : []), ...(init.length > 0 ? [assignment] : [])];
    });
    const tables = [...new Set(spilled.map((_, index) => tableOf(index)))];
    node.body.unshift(...parse(`local ${tables.join()} = ${tables.map(() => "{}").join()}`).body);
  }
}
