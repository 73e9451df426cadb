/**
 * Turns the members of a `@singleton` record into variables. Such a record may be stored and compared, but
 * its members are reached only through the variable that it is made in.
 */
import ts from "typescript";
import { applyEdits, hasTag, replacing, type Edit } from "../edits";
import { bare, isAssigned, wrapped, type Module, type Target } from "./module";

/** A node's text, with those of `edits` that fall in it. */
function editedText(node: ts.Node, edits: Edit[]): string {
  const offset = node.getStart();
  const own = edits.filter(({ start, end }) => start >= offset && end <= node.end);
  return applyEdits(
    node.getText(),
    own.map(({ start, end, text }) => ({ start: start - offset, end: end - offset, text })),
  );
}

function dissolve(module: Module, declaration: ts.VariableDeclaration, type: string): Edit[] {
  const statement = declaration.parent.parent;
  const record = declaration.name.getText();
  const { properties } = bare(declaration.initializer!) as ts.ObjectLiteralExpression;
  const given = new Map(
    properties.map((property) => {
      if (!ts.isPropertyAssignment(property)) throw new Error(`a ${type} may have no method or spread`);
      return [property.name.getText(), property.initializer];
    }),
  );
  const parents = module.usesOf(declaration.name).map((use) => wrapped(use).parent);
  const accesses = parents.filter(ts.isPropertyAccessExpression);
  // Another module may get it. Then it keeps its members, and only those that never change are copied.
  const isLent = parents.some(ts.isCallExpression);

  const members = [...new Set([...given.keys(), ...accesses.map(({ name }) => name.text)])].map((name) => {
    const own = accesses.filter((access) => access.name.text === name);
    const writes = own.filter(isAssigned);
    return {
      name,
      own,
      variable: `${record}_${name}`,
      declaration: `let ${record}_${name}: ${type}["${name}"]`,
      stays: isLent && (writes.length > 0 || own.length === 0),
      // A member that is set once, beside the record, is declared there.
      definition:
        writes.length === 1 &&
        !given.has(name) &&
        writes[0].parent.parent.parent === statement.parent &&
        writes[0],
    };
  });
  const moved = members.filter(({ stays }) => !stays);
  const edits = moved.flatMap(({ own, variable, declaration, definition }) =>
    own.map((access) => replacing(access, access === definition ? declaration : variable)),
  );
  const valueOf = (name: string): string => editedText(given.get(name)!, edits);
  const variables = moved
    .filter(({ definition }) => !definition)
    .map(({ name, declaration }) =>
      given.has(name) ? `${declaration} = ${valueOf(name)};` : `${declaration};`,
    );
  const kept = members
    .filter(({ name }) => isLent && given.has(name))
    .map(({ name, stays, variable }) => `${name}: ${stays ? valueOf(name) : variable}`);
  const shell =
    parents.length > accesses.length ? `const ${record} = { ${kept.join(", ")} } as unknown as ${type};` : "";
  return [
    replacing(statement, (isLent ? [...variables, shell] : [shell, ...variables]).join("\n")),
    ...edits,
  ];
}

/** The edits that dissolve one record. */
export function dissolveOne(module: Module, target: Target): Edit[] | undefined {
  const singletons = module.nodes
    .filter(ts.isInterfaceDeclaration)
    .filter((node) => hasTag(node, "singleton", target))
    .map(({ name }) => name.text);
  for (const node of module.nodes.filter(ts.isVariableDeclaration)) {
    if (!node.initializer || !ts.isObjectLiteralExpression(bare(node.initializer))) continue;
    const named = node.type?.getText() ?? /as (\w+)\)*$/.exec(node.initializer.getText())?.[1] ?? "";
    const isShell = node.initializer.getText().endsWith(`as unknown as ${named}`);
    if (singletons.includes(named) && !isShell) return dissolve(module, node, named);
  }
  return undefined;
}
