/** Short names, for members and for variables. */
const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

export const shortName = (index: number): string =>
  LETTERS[index % LETTERS.length] + (index < LETTERS.length ? "" : Math.floor(index / LETTERS.length));

/** Gives the most used variables the shortest names, and never one name to a pair that clashes. */
export function assignNames<Variable>(
  variables: Variable[],
  uses: (variable: Variable) => number,
  clashes: [Variable, Variable][],
): Map<Variable, string> {
  const rivals = new Map(variables.map((variable) => [variable, [] as Variable[]]));
  for (const [a, b] of clashes) {
    rivals.get(a)!.push(b);
    rivals.get(b)!.push(a);
  }
  const names = new Map<Variable, string>();
  for (const variable of variables.toSorted((a, b) => uses(b) - uses(a))) {
    const taken = new Set(rivals.get(variable)!.map((rival) => names.get(rival)));
    let index = 0;
    while (taken.has(shortName(index))) index++;
    names.set(variable, shortName(index));
  }
  return names;
}
