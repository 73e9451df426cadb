/** Packs runs for the page's script. */
import type { Job, Outcome, Run, Slice } from "../model";
import { assignLanes } from "./lanes";
import { overloadOf } from "./overload";
import type { PageData, RunColumns, SliceColumns } from "./page/data";

const isSame = (a: Job, b: Job) =>
  a.release === b.release && a.cost === b.cost && a.deadline === b.deadline && a.value === b.value;

export function toPageData(runs: Run[]): PageData {
  const jobs: Job[] = [];
  const latest = new Map<string, number>();
  const outcomes: Outcome[] = ["completed"];

  /** A board may release the same job at a slightly different time, and then it is stored again. */
  function store(job: Job): number {
    const known = latest.get(job.id);
    if (known !== undefined && isSame(jobs[known], job)) return known;
    latest.set(job.id, jobs.length);
    return jobs.push(job) - 1;
  }

  function pack(run: Run): RunColumns {
    const { label, endings, slices, waits = [] } = run;
    const places = new Map(endings.map(({ job }, index) => [job.id, index]));
    function columnsOf(all: Slice[]): SliceColumns {
      const drawn = all.filter(({ job }) => places.has(job.id));
      return {
        ending: drawn.map(({ job }) => places.get(job.id)!),
        after: drawn.map(({ job, from }) => from - job.release),
        length: drawn.map(({ from, to }) => to - from),
      };
    }
    for (const { outcome } of endings) if (!outcomes.includes(outcome)) outcomes.push(outcome);
    return {
      label,
      endings: {
        job: endings.map(({ job }) => store(job)),
        outcome: endings.map(({ outcome }) => outcomes.indexOf(outcome)),
        after: endings.map(({ job, at }) => at - job.release),
        remaining: endings.map(({ remaining }) => remaining),
        by: endings.map(({ by }) => (by ? store(by) : -1)),
        stake: endings.map(({ stake }) => stake ?? -1),
        waiting: endings.map(({ waiting }) => (waiting ? 1 : 0)),
      },
      slices: columnsOf(slices),
      waits: columnsOf(waits),
      overload: overloadOf(run),
    };
  }

  const packed = runs.map(pack);
  const { names, indices } = assignLanes(jobs);
  return {
    lanes: names,
    outcomes,
    jobs: {
      id: jobs.map((job) => job.id),
      lane: indices,
      release: jobs.map((job) => job.release),
      cost: jobs.map((job) => job.cost),
      window: jobs.map((job) => job.deadline - job.release),
      value: jobs.map((job) => job.value),
      critical: jobs.map((job) => (job.critical ? 1 : 0)),
    },
    runs: packed,
  };
}
