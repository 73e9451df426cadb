import { expect, test } from "vitest";
import { seededRandom } from "../sim/random";
import { exceeds, quotient } from "./numbers";

const random = seededRandom(1);
/** Of every magnitude up to 31 bits. */
const draw = () => Math.floor(2 ** (31 * random()));

test("quotient agrees with big integers", () => {
  for (let turn = 0; turn < 5000; turn++) {
    const [a, b] = [draw() - 1, draw()];
    expect(quotient(a, b)).toBe(Number(BigInt(a) / BigInt(b)));
  }
});

test("exceeds agrees with the cross products, also where they all but tie", () => {
  for (let turn = 0; turn < 5000; turn++) {
    const [a, b, factor] = [draw() - 1, draw(), 1 + (turn % 7)];
    const [c, d] = turn % 2 ? [draw(), draw()] : [Math.max(a * factor + (turn % 3) - 1, 0), b * factor];
    expect(exceeds(a, b, c, d), `${a}/${b} > ${c}/${d}`).toBe(BigInt(a) * BigInt(d) > BigInt(c) * BigInt(b));
  }
});

test("any value exceeds a stake of nothing, and no value does not", () => {
  expect([exceeds(1, 0, 2, 1), exceeds(0, 0, 2, 1)]).toEqual([true, false]);
});
