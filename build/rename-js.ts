/** Renames variables by how often they are used. Terser goes by order, which suits only small scopes. */
import { parse } from "acorn";
import { simple } from "acorn-walk";
import { analyze, type Variable } from "eslint-scope";
import { applyEdits } from "./edits";
import { assignNames, shortName } from "./names";

const withDollar = (index: number): string => (index === 0 ? "$" : shortName(index - 1));

export function renameVariables(code: string): string {
  const program = parse(code, { ecmaVersion: 2015, ranges: true });
  const { scopes } = analyze(program as Parameters<typeof analyze>[0], {
    ecmaVersion: 2015,
    sourceType: "module",
  });
  // In `{ a }`, the member keeps its name.
  const keys = new Map<number, string>();
  simple(program, {
    Property: ({ shorthand, start, end }) =>
      void (shorthand && keys.set(start, `${code.slice(start, end)}:`)),
  });
  const mentions = (variable: Variable) =>
    new Set([...variable.identifiers, ...variable.references.map(({ identifier }) => identifier)]);
  const declared = (variables: Variable[]): Variable[] => variables.filter(({ defs }) => defs.length > 0);

  const clashes = scopes.flatMap(({ variables, variableScope }) => {
    // What a catch names must not hide anything that the rest of its function uses.
    const { through } = variableScope;
    const visible = declared([
      ...variables,
      ...variableScope.variables,
      ...through.flatMap(({ resolved }) => resolved ?? []),
    ]);
    return declared(variables).flatMap((own) =>
      visible.filter((other) => other !== own).map((other): [Variable, Variable] => [own, other]),
    );
  });
  const variables = scopes.flatMap((scope) => declared(scope.variables));
  const names = assignNames(variables, (variable) => mentions(variable).size, clashes, withDollar);
  const edits = [...names].flatMap(([variable, name]) =>
    [...mentions(variable)].map(({ range }) => {
      const [start, end] = range!;
      return { start, end, text: (keys.get(start) ?? "") + name };
    }),
  );
  return applyEdits(code, edits);
}
