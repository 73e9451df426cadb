/** Whole-number arithmetic that gives the same answer with doubles, single floats and 32-bit integers. */

/** The Lua build makes this false. Lua 5.1 has no bit operators, for one thing. */
export const IS_JS: boolean = true;

/** Indexed verbatim in both languages: a typed array in JavaScript, a table in Lua. */
export interface Ints {
  [index: number]: number;
}

/** Returns zeros at indexes 0 to `last`. With `small`, they will only ever hold slot numbers. */
export type Allocate = (last: number, small?: boolean) => Ints;

/**
 * Cuts the fraction off a number from 0 that fits in 32 bits. On Espruino, Math.floor would give a double,
 * which takes a block of its own.
 * @inline
 */
export function whole(number: number): number {
  return IS_JS ? number | 0 : Math.floor(number);
}

/** For a dividend from 0 and a divisor from 1. The second division mends a single float's rounding. */
export function quotient(dividend: number, divisor: number): number {
  const rough = Math.floor(dividend / divisor) - 1;
  return rough + Math.floor((dividend - rough * divisor) / divisor);
}

/** Whether a / b > c / d. Compares continued fractions, because the cross products would overflow. */
export function exceeds(a: number, b: number, c: number, d: number): boolean {
  if (b === 0 || d === 0) return a > 0 && d > 0;
  const left = quotient(a, b);
  const right = quotient(c, d);
  return left === right ? exceeds(d, c % d, b, a % b) : left > right;
}
