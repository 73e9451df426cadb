import { expect, test } from "vitest";
import { vectors } from "../fixtures/vectors";
import { simulate } from "../ideal/simulate";
import { explain, titleOf } from "./explain";

test.each([
  ["dstar", "j0", "It completed at 10 ms, with 0 ms to spare."],
  ["dstar", "j15", "It needs 9 ms, and its deadline is only 5 ms after its release."],
  ["dstar", "j7", "At 3,001 ms it had 9 ms of its 10 ms left and no time to spare, and j8 had to start."],
  ["dstar", "j7", "j8's value of 20 exceeded j7's 10."],
  ["dstar", "j9", "Its value of 2 did not exceed the 30 at stake (j8's 20, and 10 already given up)."],
  ["dstar", "j14", "At 5,005 ms it had to start, with 10 ms to run before its deadline at 5,015 ms"],
  ["dstar", "j14", "j13 had no time to spare. Its value of 10 did not exceed j13's 10."],
  ["dover", "j8", "j7 was running. Its value of 20 was not over 1 + √k times the 10 in running"],
  ["triage", "j14", "At 5,010 ms it could no longer finish, with 10 ms to run and its deadline at 5,015 ms."],
  ["triage", "j14", "It stood behind better jobs, and j13 held the processor."],
  ["edf", "j14", "Its deadline came at 5,015 ms, with 5 ms of its 10 ms left."],
  ["best-effort", "j14", "With a value of 10 and 10 ms to run, it was worth the least per ms (1)"],
] as const)("%s, %s: %s", (policy, id, words) => {
  const { endings } = simulate(vectors[0].workload, { policy, k: 9 });
  expect(
    explain(
      endings.find(({ job }) => job.id === id)!,
      policy,
    ),
  ).toContain(words);
});

test("a board's trace, which names no rival, still gets a sentence with a number", () => {
  const job = { id: "a", release: 0, cost: 2000, deadline: 9000, value: 2000 };
  const outcomes = "infeasible discarded rejected overthrown missed full overrun error cancelled".split(" ");
  const texts = outcomes.map((outcome: any) => explain({ job, outcome, at: 5000, remaining: 2000 }, "dstar"));
  expect(new Set(texts).size).toBe(outcomes.length);
  for (const text of texts) {
    expect(text).toMatch(/\d ms.*\.$/);
    expect(text).not.toMatch(/undefined|NaN/);
  }
});

test("titles name policies, and leave other words alone", () => {
  expect(titleOf("dover on edf-board.json")).toBe("D-over on edf-board.json");
});
