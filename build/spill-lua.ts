import type { Identifier, Statement } from "luaparse";
import { edit, rangeOf, resolveScopes, type Edit } from "./lua-scopes";
import { shortName } from "./names";

/** NodeMCU allows a function 50 locals. The rest are for its loops and blocks. */
const MOST_OUTERMOST = 43;

/** A table's size is rounded up to a power of two, so several small ones waste less than one large one. */
const TABLE_SIZE = 32;

function declaredBy(statement: Statement): Identifier[] {
  if (statement.type === "LocalStatement") return statement.variables;
  return statement.type === "FunctionDeclaration" && statement.isLocal
    ? [statement.identifier as Identifier]
    : [];
}

/** Where a function has too many locals, the least used become members of tables. Names must be unique. */
export function spillLocals(code: string): string {
  const { locals, functions } = resolveScopes(code);
  const mentionsOf = (name: Identifier) => locals.find(({ mentions }) => mentions[0] === name)!.mentions;
  const edits: Edit[] = [];
  for (const { node } of functions) {
    const byUse = node.body.flatMap(declaredBy).sort((a, b) => mentionsOf(b).length - mentionsOf(a).length);
    const spilled = byUse.slice(MOST_OUTERMOST - ("parameters" in node ? node.parameters.length : 0));
    spilled.forEach((name, index) => {
      // Named after a local, since an inner function's tables must not hide an outer one's.
      const table = `${spilled[0].name}_${Math.floor(index / TABLE_SIZE)}`;
      const [start] = rangeOf(node.body[0]);
      if (index % TABLE_SIZE === 0) edits.push([start, start, `local ${table} = {} `]);
      for (const mention of mentionsOf(name))
        edits.push([...rangeOf(mention), `${table}.${shortName(index % TABLE_SIZE)}`]);
    });
    for (const statement of node.body) {
      const kept = declaredBy(statement).flatMap((name) => (spilled.includes(name) ? [] : name.name));
      if (kept.length === declaredBy(statement).length) continue;
      // Without its `local`, a statement that gives values is an assignment.
      const [from, to] = rangeOf(statement);
      const isBare = statement.type === "LocalStatement" && statement.init.length === 0;
      edits.push([from, isBare ? to : from + "local".length, kept.length > 0 ? `local ${kept} ` : ""]);
    }
  }
  return edit(code, edits);
}
