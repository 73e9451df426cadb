/** `dstar_dover`. Its threshold comes from the `k` option, or from the tasks as they are declared. */
import { refuse, toTenths } from "../kernel/checks";
import type { Kernel } from "../kernel/records";
import { exceeds, quotient } from "../numbers";
import { createDover, type Threshold } from "../policies/dover";
import type { Policy } from "../policies/policy";
import { GRAIN, TENTH } from "../port";

const enum Root {
  /** The greatest number whose square fits in 32 bits. */
  Largest = 46340,
}

/** 100 times the square root of a / b, rounded up. It stops at Root.Largest, where k is about 214,000. */
export function hundredthsOfRoot(a: number, b: number): number {
  let low = 100;
  let high: number = Root.Largest;
  while (low < high) {
    const middle = quotient(low + high, 2);
    if (exceeds(a, b, middle * middle, 10000)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The same for (a / b) * (c / d), with each fraction cut down until the products fit. */
function rootOfProduct(a: number, b: number, c: number, d: number): number {
  if (a > Root.Largest || b > Root.Largest)
    return rootOfProduct(quotient(a + 1, 2), quotient(b + 1, 2), c, d);
  if (c > Root.Largest || d > Root.Largest) return rootOfProduct(c, d, a, b);
  return hundredthsOfRoot(a * c, b * d);
}

export function create(kernel: Kernel): Policy {
  const k = kernel.options.k;
  const threshold: Threshold = { numerator: 200, denominator: 100 };
  const policy = createDover(threshold);
  if (k != null) {
    if (!(typeof k === "number" && k >= 1 && k <= 200000)) refuse("k", "from 1 to 200000");
    threshold.numerator = 100 + hundredthsOfRoot(toTenths(k, "k", 1), 10);
    return policy;
  }
  let highValue = 0;
  let highCost = 1;
  let lowValue = 1;
  let lowCost = 0;
  policy.declare = (budget, value) => {
    const cost = quotient(budget + 2 * GRAIN, TENTH);
    if (value === 0) return;
    if (exceeds(value, cost, highValue, highCost)) {
      highValue = value;
      highCost = cost;
    }
    if (exceeds(lowValue, lowCost, value, cost)) {
      lowValue = value;
      lowCost = cost;
    }
    threshold.numerator = 100 + rootOfProduct(highValue, lowValue, lowCost, highCost);
  };
  return policy;
}
