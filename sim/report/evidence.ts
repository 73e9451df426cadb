/** The figures about a run that causes are argued from. */
import type { Interval } from "../analysis/overload";
import { overheadsOf } from "../board-model";
import type { Ending, Job, Microseconds, Slice } from "../model";
import { search } from "../search";
import type { BoardRun, Setting } from "./facts";

/** What a job needs, by the board's profile. */
export function demandOf(work: Microseconds, steps: number, setting: Setting) {
  const { overhead, releaseOverhead } = overheadsOf(setting);
  const busy = work + Math.round(1000 * (releaseOverhead + steps * overhead));
  // The shortest deadlines that it meets on an idle board, and behind another job's step.
  const alone = busy + Math.round(1000 * setting.timerLatency);
  return { work, steps, busy, alone, behind: alone + Math.round(1000 * (setting.maxStep + overhead)) };
}

export const overlap = ({ from, to }: Interval, { release, deadline }: Job): Microseconds =>
  Math.min(to, deadline) - Math.max(from, release);

/** Of slices that are in order and apart, those between a job's release and its deadline. */
function* during(slices: Slice[], job: Pick<Job, "release" | "deadline">): Generator<Slice> {
  let index = search(slices, ({ to }) => to > job.release);
  while (slices[index]?.from < job.deadline) yield slices[index++];
}

function totals(slices: Slice[] = []): Map<Job, Microseconds> {
  const sums = new Map<Job, Microseconds>();
  for (const { job, from, to } of slices) sums.set(job, (sums.get(job) ?? 0) + to - from);
  return sums;
}

export const nameOf = ({ task, id }: Job): string => task ?? id;

export class Evidence {
  readonly setting: Setting;
  /** For each job, its time in `run`, and its time waiting. */
  readonly ran: Map<Job, Microseconds>;
  readonly waited: Map<Job, Microseconds>;
  /** The names of the tasks that declare no cost. */
  readonly learners: Set<string>;
  /** When the board first lost its jobs. */
  readonly firstHalt: Microseconds;

  constructor(readonly run: BoardRun) {
    this.setting = run.facts.setting;
    this.ran = totals(run.slices);
    this.waited = totals(run.waits);
    const { memory, watchdog, restart, "deep-sleep": sleep } = run.facts.incidents ?? {};
    this.firstHalt = Math.min(...[memory, watchdog, restart, sleep].map((one) => one?.at ?? Infinity));
    this.learners = new Set(run.facts.tasks.flatMap(({ name, cost }) => (cost === undefined ? name : [])));
  }

  /** By what a like job took to the end, if one got there, and otherwise by what is declared. */
  demandOf(job: Job) {
    const { conduct } = this.run.facts;
    const seen = Object.hasOwn(conduct, nameOf(job)) ? conduct[nameOf(job)] : undefined;
    const isLike = this.learners.has(nameOf(job)) || seen?.longest?.cost === job.cost;
    const like = isLike ? seen?.longest : undefined;
    const work = like?.ran ?? Math.max(job.cost, seen?.metered?.job ?? 0);
    const step = Math.max(1000 * this.setting.maxStep, seen?.metered?.step ?? 0);
    const steps = like?.steps ?? Math.max(Math.ceil(work / step), seen?.declaredSteps ?? 1);
    return demandOf(work, steps, this.setting);
  }

  /** While one task lost these jobs: the share of the processor that all tasks asked for, and all but that one. */
  loads(losses: Ending[]): Interval & { all: number; others: number } {
    const { endings } = this.run;
    const [from, name] = [losses[0].job.release, nameOf(losses[0].job)];
    const to = losses.reduce((last, { job }) => Math.max(last, job.deadline), from + 1);
    const indexAt = (time: Microseconds) => search(endings, ({ job }) => job.release >= time);
    const loads = { from, to, all: 0, others: 0 };
    for (const { job } of endings.slice(indexAt(from), indexAt(to))) {
      const load = this.demandOf(job).busy / (to - from);
      loads.all += load;
      if (nameOf(job) !== name) loads.others += load;
    }
    return loads;
  }

  /** The step over maxStep that took most of a job's time, if it was another job's. */
  blocker(job: Job): Slice | undefined {
    const others = [...during(this.run.facts.longSteps, job)].filter((step) => step.job !== job);
    return others.sort((a, b) => overlap(b, job) - overlap(a, job))[0];
  }

  /** The longest step that was in progress at that time, or ended shortly before. */
  stepBy(time: Microseconds): Slice | undefined {
    const lately = { release: time - 2000 * this.setting.maxStep, deadline: time + 1 };
    return [...during(this.run.slices, lately)].sort((a, b) => b.to - b.from - (a.to - a.from))[0];
  }

  /** The stretch with no step in which a job was asked for, for as long as that job could have run. */
  pause({ job, outcome, at }: Ending): Interval | undefined {
    const { slices } = this.run;
    const next = slices[search(slices, ({ to }) => to > job.release)];
    if (next?.from <= job.release) return undefined;
    const to = outcome === "skipped" ? (next?.from ?? job.deadline) : Math.min(next?.from ?? at, at);
    return { from: job.release, to };
  }

  /** Whose jobs ran between a job's release and its deadline, and for how long: the longest first. */
  rivals(job: Job): { job: Job; held: Microseconds }[] {
    const byName = new Map<string, { job: Job; held: Microseconds }>();
    for (const slice of during(this.run.slices, job)) {
      if (slice.job === job) continue;
      const rival = byName.get(nameOf(slice.job)) ?? { job: slice.job, held: 0 };
      rival.held += overlap(slice, job);
      byName.set(nameOf(slice.job), rival);
    }
    return [...byName.values()].sort((a, b) => b.held - a.held);
  }
}
