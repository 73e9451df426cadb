import { describe, expect, test } from "vitest";
import { loadingFactor } from "../analysis/loading";
import { optimum } from "../analysis/optimum";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { POLICIES } from "../model";
import { defaultC, highestC, LEAST_LOAD, majorLengths, playAdversary } from "./adversary";

const share = ({ run, jobs }) => run.value / optimum(jobs).lower;

describe.each([2, 1.8, 1.5, 1.1, LEAST_LOAD])("at load %f", (load) => {
  const c = defaultC(load);

  test.each(POLICIES)("holds %s to about 1/c, within that load", (policy) => {
    const game = playAdversary({ load, c }, policy);
    expect(share(game)).toBeLessThan(1.01 / c);
    if (policy === "triage") expect(share(game)).toBeGreaterThanOrEqual(0.25);
    expect(loadingFactor(game.jobs).factor).toBeLessThanOrEqual(load);
    // The jobs are an ordinary workload, on which the policy does the same again.
    expect(simulate(jobList(game.jobs), { policy }).endings).toEqual(game.run.endings);
  });

  test("holds a policy that takes every longer job", () => {
    const game = playAdversary({ load, c }, "dover", 0);
    expect(game.majors).toBe(majorLengths({ load, c }).length);
    expect(share(game)).toBeLessThan(1.01 / c);
  });
});

test("Lemma 4.1's majors follow its recurrence until the last is at most 1/c of them all", () => {
  const lengths = majorLengths({ load: 2, c: 3.7 }).map((length) => length / 1e6);
  expect(lengths.slice(0, 4)).toEqual([1, 2.7, 6.29, 13.283]);
  const shares = lengths.map((length, index) => length / lengths.slice(0, index + 1).reduce((a, b) => a + b));
  expect(shares.findIndex((one) => one <= 1 / 3.7)).toBe(lengths.length - 1);
  expect(defaultC(2)).toBe(3.7);
});

test("it reacts to each policy", () => {
  const games = POLICIES.map((policy) => playAdversary({ load: 2, c: 3.7 }, policy));
  expect(games.map(({ end, majors }) => `${end} ${majors}`)).toEqual([
    "stayed 6",
    "stayed 5",
    "baited 1",
    "stayed 2",
    "stayed 5",
  ]);
});

test.each(["dover", "triage"] as const)(
  "a c close to 4 takes %s close to its bound, and not below",
  (policy) => {
    const ratio = share(playAdversary({ load: 2, c: 3.9 }, policy));
    expect(ratio).toBeGreaterThanOrEqual(0.25);
    expect(ratio).toBeLessThan(0.258);
  },
);

test.each([1, 1.5, 2, 3])("a small c of %f still ends", (c) => {
  for (const policy of POLICIES) expect(share(playAdversary({ load: 2, c }, policy))).toBeLessThan(1.01 / c);
});

test("a c at which the game would not end is refused", () => {
  expect(highestC(2)).toBe(4);
  expect(() => majorLengths({ load: 2, c: 4 })).toThrow("c must be below 4");
  expect(() => majorLengths({ load: 1.5, c: 3.7 })).toThrow("c must be below 3.3");
  expect(() => majorLengths({ load: 2, c: 3.999 })).toThrow("too close to 4");
});
