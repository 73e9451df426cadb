/** Espruino finds a variable by walking its scope in order of declaration, so the busiest are declared first. */
import { parse } from "acorn";
import { analyze, type Scope } from "eslint-scope";
import { heatOf } from "./heat";

export function declareHotFirst(code: string): string {
  const program = parse(code, { ecmaVersion: 2015, ranges: true }) as Parameters<typeof analyze>[0];
  const { scopes } = analyze(program, { ecmaVersion: 2015, sourceType: "module" });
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
    .filter(({ heat }) => heat > 0)
    .sort((a, b) => b.heat - a.heat)
    .slice(0, 48);
  if (hot.length === 0) return code;
  const start = (home.block as { body: { range: number[] } }).body.range[0] + 1;
  return `${code.slice(0, start)}var ${hot.map(({ name }) => name).join()};${code.slice(start)}`;
}
