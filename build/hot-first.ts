/** Espruino finds a variable by walking its scope in order of declaration, so the busiest are declared first. */
import { parse } from "acorn";
import { analyze, type Scope } from "eslint-scope";

/** The functions that run for nearly every job, and how much more than the rest. */
const HEAT: Record<string, number> = { runAlone: 4, dispatch: 4, attend: 1, submit: 1, end: 1, tick: 2 };

export function declareHotFirst(code: string): string {
  const program = parse(code, { ecmaVersion: 2015, ranges: true }) as Parameters<typeof analyze>[0];
  const { scopes } = analyze(program, { ecmaVersion: 2015, sourceType: "module" });
  const heatOf = (name: string): number => HEAT[name.replace(/_\d+$/, "")] ?? 0;
  const home = scopes.find(({ variables }) => variables.some(({ name }) => heatOf(name) > 1));
  if (!home) return code;
  const weights = new Map<Scope["block"], number>(
    home.variables.flatMap(({ name, references }) =>
      references.flatMap(({ writeExpr }) => (writeExpr ? [[writeExpr as Scope["block"], heatOf(name)]] : [])),
    ),
  );
  const hot = home.variables
    .filter(({ defs }) => defs[0]?.type === "Variable")
    .map(({ name, references }) => ({
      name,
      heat: references.reduce((sum, { from }) => sum + (weights.get(from.variableScope.block) ?? 0), 0),
    }))
    .filter(({ heat }) => heat > 1)
    .sort((a, b) => b.heat - a.heat)
    .slice(0, 24);
  const start = (home.block as { body: { range: number[] } }).body.range[0] + 1;
  return `${code.slice(0, start)}var ${hot.map(({ name }) => name).join()};${code.slice(start)}`;
}
