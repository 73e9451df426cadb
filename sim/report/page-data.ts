/** Packs runs for the page's script. */
import type { Job, Outcome, Run, Slice } from "../model";
import { assignLanes } from "./lanes";
import { overloadOf } from "./overload";
import type { PackedSlice, PageData } from "./page/data";

const isSame = (a: Job, b: Job) =>
  a.release === b.release && a.cost === b.cost && a.deadline === b.deadline && a.value === b.value;

export function toPageData(runs: Run[]): PageData {
  const jobs: Job[] = [];
  const latest = new Map<string, number>();
  const outcomes: Outcome[] = [];

  /** A board may release the same job at a slightly different time, and then it is stored again. */
  function store(job: Job): number {
    const known = latest.get(job.id);
    if (known !== undefined && isSame(jobs[known], job)) return known;
    latest.set(job.id, jobs.length);
    return jobs.push(job) - 1;
  }

  function pack(run: Run): PageData["runs"][number] {
    const { label, endings, slices, waits = [] } = run;
    const places = new Map(endings.map(({ job }, index) => [job.id, index]));
    // Before any rival, so that the lanes are in order of release.
    const stored = endings.map(({ job }) => store(job));
    const packSlices = (all: Slice[]) =>
      all
        .filter(({ job }) => places.has(job.id))
        .map(({ job, from, to }): PackedSlice => [places.get(job.id)!, from - job.release, to - from]);
    return {
      label,
      endings: endings.map(({ job, outcome, at, remaining, by, stake = -1, waiting }, index) => {
        if (!outcomes.includes(outcome)) outcomes.push(outcome);
        const [own, rival] = [stored[index], by ? store(by) : -1];
        return [own, outcomes.indexOf(outcome), at - job.release, remaining, rival, stake, waiting ? 1 : 0];
      }),
      slices: packSlices(slices),
      waits: packSlices(waits),
      overload: overloadOf(run),
    };
  }

  const packed = runs.map(pack);
  const { names, indices } = assignLanes(jobs);
  const rows: PageData["jobs"] = jobs.map(({ id, release, cost, deadline, value, critical }, index) => {
    return [id, indices[index], release, cost, deadline - release, value, critical ? 1 : 0];
  });
  return { lanes: names, outcomes, jobs: rows, runs: packed };
}
