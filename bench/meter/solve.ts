/** Non-negative least squares, by coordinate descent. Each error counts in proportion to its `scale`. */
export function solve(columns: number[][], wanted: number[], scales = wanted): number[] {
  const dot = (a: number[], b: number[]) =>
    a.reduce((sum, one, row) => sum + (one * b[row]) / scales[row] ** 2, 0);
  const products = columns.map((a) => columns.map((b) => dot(a, b)));
  const targets = columns.map((column) => dot(column, wanted));
  const prices = columns.map(() => 0);
  for (let round = 0; round < 20_000; round++) {
    products.forEach((row, index) => {
      const excess = row.reduce((sum, product, other) => sum + product * prices[other], -targets[index]);
      if (row[index] > 1e-12) prices[index] = Math.max(prices[index] - excess / row[index], 0);
    });
  }
  return prices.map((price) => (price < 1e-6 ? 0 : +price.toPrecision(3)));
}
