import { expect, test, vi } from "vitest";
import { jsonView, taskTable, textView } from "./monitor-view";

const written = vi.hoisted(() => []);
vi.mock("./output", async (original) => ({
  ...(await original()),
  writeStdout: (text) => written.push(text),
}));

test("the table marks what the board has disproved, and says why work was lost", () => {
  const task = { name: "a", rate: null, completed: 1200, lost: 0, why: {}, storms: 0, disproved: [] };
  const times = { longestJob: 12, cost: 5, longestStep: 4, maxStep: 10 };
  const bad = { name: "b", rate: 2.5, lost: 3, why: { missed: 3 }, storms: 2, disproved: ["cost"] };
  expect(
    taskTable([
      { ...task, ...times, learned: true },
      { ...task, ...times, ...bad },
    ]).split("\n"),
  ).toEqual([
    "task  jobs/s  completed  lost  longest job   cost  longest step  why",
    "a          -      1,200     0        12 ms  ~5 ms          4 ms",
    "! b      2.5      1,200     3        12 ms   5 ms          4 ms  3 missed, pin masked 2×, ! longer than its cost",
  ]);
});

test("a board's text cannot steer the terminal, and JSON keeps it whole", () => {
  const text = "\x1b[2Ja\tb\x9b\x07";
  textView()({ type: "output", text });
  jsonView({ type: "output", text });
  expect(written[0]).toBe("\\u001b[2Ja\tb\\u009b\\u0007\n");
  expect(written[1].trimEnd()).not.toMatch(/\p{Cc}/u);
  expect(JSON.parse(written[1]).text).toBe(text);
});
