/**
 * Turns the members of a `@singleton` record into variables. Such a record may be stored and compared, but
 * its members are reached only through the variable that it is made in.
 */
import ts from "typescript";
import { replacing, type Edit } from "../edits";
import { bare, isAssigned, isTagged, wrapped, type Module, type Target } from "./module";

function dissolve(module: Module, declaration: ts.VariableDeclaration, type: string): Edit[] {
  const statement = declaration.parent.parent;
  const record = declaration.name.getText();
  const given = new Map(
    (bare(declaration.initializer!) as ts.ObjectLiteralExpression).properties
      .filter(ts.isPropertyAssignment)
      .map(({ name, initializer }) => [name.getText(), initializer.getText()]),
  );
  const parents = module.usesOf(declaration.name).map((use) => wrapped(use).parent);
  const accesses = parents.filter(ts.isPropertyAccessExpression);
  // Another module may get it. Then it keeps its members, and only those that never change are copied.
  const isLent = parents.some(ts.isCallExpression);

  const edits: Edit[] = [];
  const variables: string[] = [];
  const kept: string[] = [];
  for (const member of new Set([...given.keys(), ...accesses.map(({ name }) => name.text)])) {
    const variable = `${record}_${member}`;
    const typed = `${variable}: ${type}["${member}"]`;
    const own = accesses.filter(({ name }) => name.text === member);
    const writes = own.filter(isAssigned);
    if (isLent && (writes.length > 0 || own.length === 0)) {
      if (given.has(member)) kept.push(`${member}: ${given.get(member)}`);
      continue;
    }
    if (isLent) kept.push(`${member}: ${variable}`);
    // A member that is set once, beside the record, is declared there.
    const definition =
      writes.length === 1 && !given.has(member) && writes[0].parent.parent.parent === statement.parent;
    if (!definition) variables.push(`let ${typed}${given.has(member) ? ` = ${given.get(member)}` : ""};`);
    edits.push(
      ...own.map((access) =>
        replacing(access, definition && access === writes[0] ? `let ${typed}` : variable),
      ),
    );
  }
  const remains = parents.length > accesses.length;
  const shell = remains ? `const ${record} = { ${kept.join(", ")} } as unknown as ${type};` : "";
  // The members' own text may mention the record, so the declaration is replaced last.
  const inside = edits.filter(({ start }) => start >= statement.getStart() && start < statement.end);
  const rename = (text: string): string =>
    inside.length === 0 ? text : text.replace(new RegExp(`\\b${record}\\.(\\w+)`, "g"), `${record}_$1`);
  return [
    ...edits,
    replacing(
      statement,
      rename(isLent ? [...variables, shell].join("\n") : [shell, ...variables].join("\n")),
    ),
  ];
}

/** The edits that dissolve one record. */
export function dissolveOne(module: Module, target: Target): Edit[] | undefined {
  const singletons = module.nodes
    .filter(ts.isInterfaceDeclaration)
    .filter((node) => isTagged(node, "singleton", target))
    .map(({ name }) => name.text);
  for (const node of module.nodes.filter(ts.isVariableDeclaration)) {
    if (!node.initializer || !ts.isObjectLiteralExpression(bare(node.initializer))) continue;
    const named = node.type?.getText() ?? /as (\w+)\)*$/.exec(node.initializer.getText())?.[1] ?? "";
    const isShell = node.initializer.getText().endsWith(`as unknown as ${named}`);
    if (singletons.includes(named) && !isShell) return dissolve(module, node, named);
  }
  return undefined;
}
