/**
 * On Espruino a closure with more than one scope spends three blocks on a list of them, and copies that list at every
 * call. So an optional module's declarations move into its `create`, which then lets go of the module's scope.
 */
import ts from "typescript";
import { applyEdits, parseSource, replacing } from "./edits";

/** For a merged module. Any other than an optional one stays as it is. */
export function enclose(source: string): string {
  const variables = parseSource(source).statements.filter(ts.isVariableStatement);
  const home = variables.at(-1);
  const create = home?.declarationList.declarations[0];
  const made = create?.initializer;
  if (
    !home ||
    create!.name.getText() !== "create" ||
    !made ||
    !ts.isArrowFunction(made) ||
    !ts.isBlock(made.body)
  )
    return source;
  const others = variables.slice(0, -1);
  const start = made.body.getStart() + 1;
  return applyEdits(source, [
    ...others.map((other) => replacing(other, "")),
    { start, end: start, text: others.map((other) => other.getText()).join("\n") },
    { start: home.end, end: home.end, text: `\ndelete create["\\xFFsco"];` },
  ]);
}
