/** Renames variables by how often they are used. Terser goes by order, which suits only small scopes. */
import { parse } from "acorn";
import { analyze, type Variable } from "eslint-scope";
import { applyEdits } from "./edits";
import { assignNames, shortName } from "./names";

const withDollar = (index: number): string => (index === 0 ? "$" : shortName(index - 1));

export function renameVariables(code: string): string {
  const program = parse(code, { ecmaVersion: 2015, ranges: true }) as Parameters<typeof analyze>[0];
  const { scopes } = analyze(program, { ecmaVersion: 2015, sourceType: "module" });
  const mentions = (variable: Variable) =>
    new Set([...variable.identifiers, ...variable.references.map(({ identifier }) => identifier)]);
  const declared = (variables: Variable[]): Variable[] => variables.filter(({ defs }) => defs.length > 0);

  const clashes = scopes.flatMap(({ variables, through }) => {
    const visible = declared([...variables, ...through.flatMap(({ resolved }) => resolved ?? [])]);
    return declared(variables).flatMap((own) =>
      visible.filter((other) => other !== own).map((other): [Variable, Variable] => [own, other]),
    );
  });
  const variables = scopes.flatMap((scope) => declared(scope.variables));
  const names = assignNames(variables, (variable) => mentions(variable).size, clashes, withDollar);
  return applyEdits(
    code,
    [...names].flatMap(([variable, text]) =>
      [...mentions(variable)].map(({ range }) => ({ start: range![0], end: range![1], text })),
    ),
  );
}
