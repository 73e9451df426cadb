/** Section 4 of the paper: the most that any on-line policy can promise. */

/** The share of the optimum that D-over earns at worst, and that no policy can better (Lemma 4.3). */
export const doverBound = (k: number): number => 1 / (1 + Math.sqrt(k)) ** 2;

/** The least share of the optimum that triage has earned in tests, rounded down. It is not proved. */
export const triageBound = (k: number): number | undefined => (k === 1 ? 1 / 5 : undefined);

/** The p between 0 and 1 for which 4(1 - qp)³ = 27p². The left side falls as the right one rises. */
function solveCubic(q: number): number {
  let low = 0;
  let high = 1;
  while (high - low > Number.EPSILON) {
    const p = (low + high) / 2;
    if (4 * (1 - q * p) ** 3 > 27 * p ** 2) low = p;
    else high = p;
  }
  return low;
}

/**
 * The highest share of the optimum that an on-line policy could guarantee, for importance ratio `k` and
 * loading factor `load`. Above a load of 2 it follows Lemma 4.3, which is tighter than Theorem 4.5's equation.
 */
export function competitiveBound(k: number, load: number): { share: number; source: string } {
  if (load <= 1) return { share: 1, source: "Theorem 4.5" };
  if (load > 2) return { share: doverBound(k), source: k === 1 ? "Lemma 4.1" : "Lemma 4.3" };
  const q = k * (load - 1);
  return { share: q >= 1 ? doverBound(q) : solveCubic(q), source: k === 1 ? "Lemma 4.2" : "Lemma 4.4" };
}
