/** Arithmetic that gives the same answer with doubles, single floats and 32-bit integers. */
import { IS_JS } from "./language";

export const enum Limit {
  /** Where counts stop. It fits in 32 bits. */
  Count = 2000000000,
  /** In Lua, a sum of values is kept below this many tenths. */
  Carry = 1000000000,
  /** The product of two numbers below this fits in 32 bits. */
  Factor = 46340,
  /** Six hours in tenths, after which a trace's time starts again. */
  TraceWrap = 216000000,
  /** 24 hours in milliseconds: the longest time that an application may give. Values share the limit. */
  Longest = 86400000,
}

/** Stops short of where a 32-bit sum would turn negative. */
export function sum(a: number, b: number): number {
  if (a < Limit.Count - b) return a + b;
  return Limit.Count;
}

/** For a dividend from 0 and a divisor above 0. In Lua, the second division mends a single float's rounding. */
export function quotient(dividend: number, divisor: number): number {
  if (IS_JS) return Math.floor(dividend / divisor);
  else {
    const rough = Math.floor(dividend / divisor) - 1;
    return rough + Math.floor((dividend - rough * divisor) / divisor);
  }
}

/** `amount` × `part` / `total`, rounded down. In Lua, a fraction that is too fine for 32 bits is coarsened first. */
export function share(amount: number, part: number, total: number): number {
  if (IS_JS) return Math.floor((amount * part) / total);
  else if (part > Limit.Count / (amount + 1)) return share(amount, quotient(part, 2), quotient(total + 1, 2));
  else return quotient(amount * part, total);
}

/** Whether a / b > c / d. Where the cross products might overflow, Lua compares continued fractions. */
export function exceeds(a: number, b: number, c: number, d: number): boolean {
  if (IS_JS || (a < Limit.Factor && b < Limit.Factor && c < Limit.Factor && d < Limit.Factor && b > 0))
    return a * d > c * b;
  else {
    if (b <= 0 || d <= 0) return a > 0 && d > 0;
    const left = quotient(a, b);
    const right = quotient(c, d);
    if (left === right) return exceeds(d, c % d, b, a % b);
    return left > right;
  }
}
