/**
 * An Espruino closure with more than one scope spends three blocks on a list of them, and copies that list
 * at every call. So a `@selfContained` function takes in all that it uses, and lets go of the module's scope.
 */
import ts from "typescript";
import { applyEdits, hasTag, replacing } from "./edits";
import { isAssigned, Module } from "./merge/module";

/** Where Espruino keeps a function's scopes. Any other interpreter has nothing there to delete. */
const FORGET_SCOPES = 'delete create["\\xFFsco"];';

export function enclose(source: string): string {
  const module = new Module(source);
  const statements = (module.nodes[0] as ts.SourceFile).statements.filter(ts.isVariableStatement);
  const closed = statements.find((statement) => hasTag(statement, "selfContained"));
  if (!closed) return source;

  const within = (node: ts.Node, holders: Iterable<ts.Node>): boolean =>
    [...holders].some(({ pos, end }) => node.pos >= pos && node.end <= end);
  const nameOf = (statement: ts.VariableStatement): ts.Node => statement.declarationList.declarations[0].name;
  const inside = new Set([closed]);
  for (const user of inside) {
    for (const statement of statements) {
      if (module.usesOf(nameOf(statement)).some((use) => within(use, [user]))) inside.add(statement);
    }
  }
  const moved = statements.filter((statement) => statement !== closed && inside.has(statement));
  for (const name of moved.map(nameOf)) {
    // Each call will have a copy of its own.
    if (module.usesOf(name).some((use) => isAssigned(use) || !within(use, inside))) {
      throw new Error(`${nameOf(closed).getText()} is not self-contained: it shares ${name.getText()}`);
    }
  }
  const start = (closed.declarationList.declarations[0].initializer as ts.FunctionExpression).body.statements
    .pos;
  const text = moved.map((statement) => statement.getText()).join("\n");
  const edits = [...moved.map((statement) => replacing(statement, "")), { start, end: start, text }];
  return `${applyEdits(source, edits)}\n${FORGET_SCOPES}`;
}
