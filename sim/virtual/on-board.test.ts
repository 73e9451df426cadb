import { describe, expect, it } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { DEFAULT_STREAM, stream } from "../study/generate";
import { runOnBoard } from "./on-board";

const job = (id, release, cost, deadline, value = cost) => ({
  id,
  release: release * 1000,
  cost: cost * 1000,
  deadline: deadline * 1000,
  value: value * 1000,
});

describe.each(["espruino", "nodemcu-esp8266", "nodemcu-esp32"] as const)("a workload on %s", (platform) => {
  const board = { name: platform, platform, speed: 4, overhead: 1, maxStep: 10, timerLatency: 1 };

  it("is cut into steps, each after the scheduler's time, and preempted between them", async () => {
    const jobs = [job("long", 5, 25, 500), job("short", 10, 2, 60)];
    const { slices, endings } = await runOnBoard(jobList(jobs), board, { policy: "dstar" });
    expect(slices.map(({ job, from, to }) => `${job.id} ${(to - from) / 1000}`)).toEqual([
      "long 10",
      "short 2",
      "long 10",
      "long 5",
    ]);
    expect(slices.slice(1).every(({ from }, index) => from > slices[index].to)).toBe(true);
    expect(endings.map(({ job }) => job)).toEqual(jobs);
  });

  it.each(["dstar", "triage", "dover", "edf"] as const)(
    "ends every job once and none late, under %s",
    async (policy) => {
      const workload = jobList(stream({ ...DEFAULT_STREAM, cost: 200_000, slack: 400_000 }, 1));
      const run = await runOnBoard(workload, board, { policy });
      expect(new Set(run.endings.map(({ job }) => job.id)).size).toBe(workload.count);
      const completed = run.endings.filter(({ outcome }) => outcome === "completed");
      expect(completed.filter(({ at, job }) => at > job.deadline)).toEqual([]);
      expect(run.slices.every((slice, index) => slice.from >= (run.slices[index - 1]?.to ?? 0))).toBe(true);
      expect(run.value).toBeGreaterThan(0.7 * simulate(workload, { policy }).value);
    },
  );

  it("tells a job that could never fit from one that was noticed too late", async () => {
    const jobs = [job("busy", 0, 10, 100), job("unlucky", 2, 1, 5), job("hopeless", 50, 9, 55)];
    const { endings } = await runOnBoard(jobList(jobs), board, { policy: "dstar" });
    expect(endings.map(({ outcome }) => outcome)).toEqual(["completed", "missed", "infeasible"]);
  });

  it("sleeps through days between jobs, and runs an empty workload", async () => {
    const late = 40 * 86_400_000;
    const jobs = [job("first", 0, 5, 100), job("last", late, 5, late + 1000)];
    const { endings } = await runOnBoard(jobList(jobs), board, { policy: "dstar" });
    expect(endings.map(({ outcome, at }) => [outcome, at / 1000])).toEqual([
      ["completed", expect.closeTo(9, -1)],
      ["completed", expect.closeTo(late + 9, -1)],
    ]);
    expect((await runOnBoard(jobList([]), board, { policy: "edf" })).endings).toEqual([]);
  });

  it.each(["dstar", "triage"] as const)(
    "keeps a critical job from a dearer one, under %s",
    async (policy) => {
      const outcomes = async (critical) => {
        const jobs = [job("dear", 0, 100, 140, 900), { ...job("vital", 1, 100, 150, 1), critical }];
        return (await runOnBoard(jobList(jobs), board, { policy })).endings.map(
          ({ outcome }) => outcome === "completed",
        );
      };
      expect([await outcomes(false), await outcomes(true)]).toEqual([
        [true, false],
        [false, true],
      ]);
    },
  );

  it("has the given capacity, and the runtime's limits", async () => {
    const jobs = jobList([job("a", 0, 1, 100), job("b", 0, 2, 100)]);
    const { endings } = await runOnBoard(jobs, board, { policy: "dstar", capacity: 1 });
    expect(endings.map(({ outcome }) => outcome)).toEqual(["full", "completed"]);
    await expect(runOnBoard(jobs, board, { policy: "dstar", capacity: 5000 })).rejects.toThrow("1024");
    const far = jobList([job("far", 0, 1, 9e7)]);
    await expect(runOnBoard(far, board, { policy: "dstar" })).rejects.toThrow(/"far".*86,400,000/);
  });
});
