import { expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { percent } from "../workload/wording";
import { Tally } from ".";
import { renderSummary } from "./summary";
import { textTable } from "./text-table";
import { textTimeline } from "./text-timeline";

const runOf = (rows) =>
  simulate(
    jobList(
      rows.map(([id, ...numbers]) => {
        const [release, cost, deadline, value] = numbers.map((number) => number * 1000);
        return { id, release, cost, deadline, value };
      }),
    ),
    { policy: "dstar" },
  );

test("the timeline draws work, waste and drops, and cuts out long idle times", () => {
  const run = runOf([
    ["a", 0, 10, 10, 1],
    ["温度", 4, 8, 12, 9],
    ["c", 5000, 3, 5008, 1],
  ]);
  expect(textTimeline(run, 32)!.split("\n").slice(0, 4)).toEqual([
    "      0         10 5,000",
    "a     ░░░░x·····  │        │",
    "温度      ████████│        │",
    "c                 │███·····│",
  ]);
});

test("a table lines up figures and wide characters", () => {
  const rows = [
    ["Task", "Jobs", "Note"],
    ["温度计", "1,000", "x"],
    ["a\tb", 5, "yz"],
  ];
  expect(textTable(rows).split("\n")).toEqual([
    "Task     Jobs  Note",
    "温度计  1,000  x",
    "a\\tb        5  yz",
  ]);
});

test("a summary passes no control character to the terminal, and keeps the most valuable losses", () => {
  const run = runOf(Array.from({ length: 15 }, (_, n) => [`\x1b[2J${n}`, 0, 9, 5, (n * 7) % 15]));
  const tally = Tally.of(run);
  expect(tally.losses.map(({ job }) => job.value / 1000)).toEqual([14, 13, 12, 11, 10, 9, 8, 7, 6, 5]);
  const text = renderSummary(tally, { heading: "\x07", label: "dstar", run, width: 100 });
  expect(text.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(text).toContain("0 of 15 completed, 15 dropped (15 infeasible)");
});

test("a share is 0% or 100% only when it is exactly that", () => {
  expect([0, 1, 333_333, 999_999, 1e6].map((part) => percent(part, 1e6)).join(" ")).toBe(
    "0% <0.1% 33.3% >99.9% 100%",
  );
});
