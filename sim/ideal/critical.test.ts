import { describe, expect, test } from "vitest";
import { jobsOf, knot, slowLoadingFactor, withCritical } from "../analysis/fixtures/jobs";
import { jobList } from "../job-list";
import { POLICIES } from "../model";
import { simulate } from "./simulate";

const critical = (...rows) => jobsOf(...rows).map((job) => ({ ...job, id: `c${job.id}`, critical: true }));
const ofCritical = ({ endings, slices }) =>
  [endings, slices].map((list) => list.filter(({ job }) => job.critical));

describe.each(POLICIES)("under %s", (policy) => {
  const run = (jobs) => simulate(jobList(jobs), { policy });

  test("critical jobs run as if alone, and the rest still end once, honestly and in time", () => {
    let fitting = 0;
    for (let seed = 1; seed <= 300; seed++) {
      const jobs = withCritical(knot(seed, 2 + (seed % 40), 1 + (seed % 3)), 2 + (seed % 5));
      const band = jobs.filter((job) => job.critical);
      const result = run(jobs);
      expect(ofCritical(result), `seed ${seed}`).toEqual(ofCritical(run(band)));
      const wrong = result.endings.filter(({ job, outcome, at, remaining }) => {
        const own = result.slices.filter((slice) => slice.job === job);
        const ran = own.reduce((sum, { from, to }) => sum + to - from, 0);
        // Triage finds a loss only at its next choice.
        const isLate = at > job.deadline && (policy !== "triage" || outcome !== "rejected");
        return isLate || ran + remaining !== job.cost || (outcome === "completed") !== (remaining === 0);
      });
      expect([wrong, result.endings.filter(Boolean).length], `seed ${seed}`).toEqual([[], jobs.length]);
      const fits = slowLoadingFactor(band) <= 1;
      expect(ofCritical(result)[0].every(({ outcome }) => outcome === "completed")).toBe(fits);
      if (fits) fitting++;
    }
    expect(fitting).toBeGreaterThan(50);
    expect(fitting).toBeLessThan(250);
  });

  test("slack is not lent, so an ordinary job is lost from a set that fits", () => {
    const { endings } = run([...critical([0, 5, 10, 1]), ...jobsOf([0, 5, 5, 1000])]);
    expect(endings).toMatchObject([
      { outcome: "completed", at: 5 },
      policy === "edf"
        ? { outcome: "missed", at: 5 }
        : { outcome: "rejected", at: 0, by: { id: "cj0" }, stake: undefined },
    ]);
  });

  test("ordinary jobs take up again where the band left them", () => {
    const { endings } = run([...jobsOf([0, 4, 10], [1, 2, 12]), ...critical([2, 6, 50])]);
    expect(endings.map(({ outcome, at }) => `${outcome} ${at}`)).toEqual([
      "completed 10",
      "completed 12",
      "completed 8",
    ]);
  });

  test("a critical job that can no longer finish takes no more time", () => {
    const { endings } = run([...critical([0, 5, 5], [0, 5, 9]), ...jobsOf([0, 3, 8])]);
    expect(endings.map(({ outcome, at }) => `${outcome} ${at}`)).toEqual([
      "completed 5",
      "missed 5",
      "completed 8",
    ]);
  });
});

test.each(["triage", "best-effort"] as const)(
  "%s saves the denser job when critical work leaves room for one",
  (policy) => {
    const { endings } = simulate(jobList([...jobsOf([0, 5, 9, 5], [0, 5, 10, 50]), ...critical([1, 3, 9])]), {
      policy,
    });
    expect(endings.map(({ outcome }) => outcome === "completed")).toEqual([false, true, true]);
  },
);
