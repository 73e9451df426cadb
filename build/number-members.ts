/**
 * Turns the members of a job's record into indexes, in Lua. A table's named members take 28 bytes each, rounded up to
 * a power of two, and its numbered ones 12. A scheduler has a record for every slot.
 */
import type { Chunk, Expression, TableConstructorExpression } from "luaparse";
import ts from "typescript";
import { packageFile } from "../sim/paths";
import { parseSource, type Sources } from "./edits";
import { nodesOf, replace } from "./lua-tree";

/** By their short names, which stand for the same member in every other table too. */
export function jobMembers(sources: Sources): string[] {
  const record = parseSource(sources.get(packageFile("firmware/job.ts")) ?? "")
    .statements.filter(ts.isInterfaceDeclaration)
    .find(({ name }) => name.text === "JobRecord");
  return record?.members.map(({ name }) => name!.getText()) ?? [];
}

type Field = TableConstructorExpression["fields"][number];

export function numberMembers(chunk: Chunk, members: string[]): void {
  const indexOf = (name: string): Expression => {
    const value = members.indexOf(name) + 1;
    return { type: "NumericLiteral", value, raw: `${value}` };
  };
  const nameOf = (field: Field): string => (field.type === "TableKeyString" ? field.key.name : "");
  const isMember = (field: Field): boolean => members.includes(nameOf(field));

  for (const node of [...nodesOf(chunk)]) {
    if (node.type === "MemberExpression" && members.includes(node.identifier.name)) {
      replace(node, { type: "IndexExpression", base: node.base, index: indexOf(node.identifier.name) });
    } else if (node.type === "StringLiteral" && members.includes(node.raw.slice(1, -1))) {
      // The compiler keeps a key in a variable for `a.b.c += d`.
      replace(node, indexOf(node.raw.slice(1, -1)));
    } else if (node.type === "TableConstructorExpression") {
      const given = node.fields.filter(isMember);
      // Only a list makes Lua set aside an array of the exact size.
      const numbered: Field[] =
        given.length === members.length
          ? members.map((name) => ({
              type: "TableValue",
              value: given.find((field) => nameOf(field) === name)!.value,
            }))
          : given.map((field) => ({ type: "TableKey", key: indexOf(nameOf(field)), value: field.value }));
      node.fields = [...numbered, ...node.fields.filter((field) => !isMember(field))];
    }
  }
}
