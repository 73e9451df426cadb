import { expect, test } from "vitest";
import { vectors } from "../fixtures/vectors";
import { play, simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { taskTable } from "../workload/periodic";
import { renderChromeTrace } from ".";
import { streamJson, writeJson } from "./json";

function parsed(produce) {
  const pieces = [];
  produce((bytes) => pieces.push(Buffer.from(bytes)));
  return JSON.parse(Buffer.concat(pieces).toString());
}

const plain = ({ value, offered, endings }) => ({
  value: value / 1000,
  offered: offered / 1000,
  jobs: endings.map(({ job, outcome, at }) => ({ id: job.id, outcome, at: at / 1000 })),
});

test("any id and any time survive", () => {
  const ids = ['"', "\\", "a\nb", "é温😀", "\ud800", "\x01".repeat(1000), "x".repeat(70_000), ""];
  const releases = [0, 9, 99, 999, 1009, 10_099, 2 ** 32, 4e15];
  const jobs = ids.map((id, n) => ({
    id,
    release: releases[n],
    cost: 1,
    deadline: releases[n] + 1,
    value: 1,
  }));
  const run = simulate(jobList(jobs), { policy: "dstar" });
  expect(parsed((write) => writeJson(run, write))).toEqual(plain(run));
});

test("a streamed run equals a kept one, even when one job outlasts thousands", () => {
  const table = taskTable(
    [
      { name: "fast", cost: 70, value: 70, releases: { period: 100, offset: 0 } },
      { name: "odd", cost: 95, value: 200, deadline: 110, releases: { period: 1e3 / 3, offset: 0 } },
      {
        name: "slow",
        cost: 900_000,
        value: 1,
        deadline: 1_900_000,
        releases: { period: 2e6, offset: 70_000 },
      },
    ],
    3e6,
  );
  const streamed = parsed((write) => {
    const writer = streamJson(table, write);
    play(table, { policy: "dstar" }, writer);
    writer.close();
  });
  expect(streamed.value).toBeLessThan(streamed.offered);
  expect(streamed).toEqual(plain(simulate(table, { policy: "dstar" })));
});

test("a trace has each slice and drop on its job's named track, in microseconds", () => {
  const run = simulate(vectors[0].workload, { policy: "dstar" });
  const { traceEvents: events } = JSON.parse(renderChromeTrace(run));
  const track = (name) =>
    events.find((event) => event.name === "thread_name" && event.args.name === name).tid;
  expect(events.filter(({ cat }) => cat === "run")).toMatchObject(
    run.slices.map(({ job, from, to }) => ({
      ph: "X",
      name: job.id,
      tid: track(job.id),
      ts: from,
      dur: to - from,
    })),
  );
  expect(events.find(({ name }) => name === "overthrown")).toMatchObject({
    ph: "i",
    ts: 3_001_000,
    tid: track("j7"),
    args: { why: expect.stringContaining("j8's value of 20") },
  });
  expect(events.find(({ cat }) => cat === "overload")).toMatchObject({
    tid: track("overload"),
    ts: 2_002_000,
  });
  expect(events.findLast(({ ph }) => ph === "C").args.earned).toBe(126);
});
