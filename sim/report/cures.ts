/** Finds a cure by trying it: a change counts only if the task loses nothing in a run that has it. */
import { InputError } from "../errors";
import type { Ending, Microseconds } from "../model";
import type { Change } from "../virtual/plan";
import { listOf, quote } from "../workload/wording";
import type { Cause } from "./causes";
import { demandOf, Evidence } from "./evidence";
import type { BoardRun, DeclaredTask } from "./facts";
import { Tally } from "./tally";

/** A cure is a courtesy, so the search stops after this many changes, or this many jobs in all. */
const EFFORT = { changes: 8, jobs: 300_000 };

/** The estimate, and then more: a step that has begun cannot give way. */
const ALLOWANCES = [1, 1.4, 2];

/** In ms, up to a figure that someone would write. */
function roundUp(time: Microseconds): number {
  const unit = 10 ** Math.max(Math.floor(Math.log10(time / 1000)) - 1, 0);
  return Math.ceil(time / 1000 / unit) * unit;
}

/** The likeliest first. */
function changesFor(kind: Cause["kind"], task: DeclaredTask, losses: Ending[], evidence: Evidence): Change[] {
  const { job } = losses[0];
  const { mostSteps, mostSleep = 0 } = evidence.run.facts.conduct[task.name];
  const demand = evidence.demandOf(job);
  const most = (times: Map<typeof job, Microseconds>) =>
    losses.reduce((longest, loss) => Math.max(longest, times.get(loss.job) ?? 0), 0);
  const work = Math.max(demand.work, most(evidence.ran));
  const { busy, behind } = demandOf(work, Math.max(demand.steps, mostSteps), evidence.setting);
  const window = job.deadline - job.release;
  const period = task.periods.length === 1 ? task.periods[0] : undefined;

  /** Leaves out what is long enough already. */
  const allow = (deadline: Microseconds, spacing = 0, definition = {}): Change => ({
    definition: { ...definition, ...(deadline > window && { deadline: roundUp(deadline) }) },
    period: period && spacing > period ? roundUp(spacing) : undefined,
  });
  const ladder = (change: (factor: number) => Change) => ALLOWANCES.map(change);
  switch (kind) {
    case "unfit":
      return ladder((factor) => allow(factor * behind, factor * busy));
    case "overrun":
      return ladder((factor) => allow(factor * behind, factor * busy, { cost: roundUp(factor * work) }));
    case "waiting": {
      const wait = Math.max(most(evidence.waited), mostSleep);
      const early = wait + behind < window ? [{ definition: { wait: roundUp(wait) } }] : [];
      return [...early, ...ladder((factor) => allow(factor * (wait + 2 * behind)))];
    }
    case "storm":
      return [
        ...(work < job.cost ? [{ definition: { cost: roundUp(work) } }] : []),
        { watch: { merge: true } },
      ];
    case "full":
      return [2, 8].map((factor) => ({ create: { capacity: factor * evidence.setting.capacity } }));
    case "overload": {
      const room = 1 - evidence.loads(losses).others;
      const rarer =
        period && room > 0 ? ladder((factor) => allow((factor * busy) / room, (factor * busy) / room)) : [];
      return [allow(2 * Math.max(window, behind)), ...rarer];
    }
    default:
      return [];
  }
}

/** Empty if nothing changes. Figures are as they would be typed. */
function describe({ create, task, definition = {}, period, watch }: Change): string {
  if (create) return `Give create a capacity of ${create.capacity}.`;
  if (watch) return "Give its watch { merge: true }, and have its run take the count of edges.";
  const figures = Object.entries({ ...definition, ...(period && { period }) });
  const parts = figures.map(([name, time]) => `a ${name} of ${time} ms`);
  return parts.length > 0 ? `Give ${quote(task!)} ${listOf(parts)}.` : "";
}

/** No other task may pay for it, nor may the board. */
function works(task: string, before: BoardRun, after: BoardRun): boolean {
  const [was, is] = [before, after].map((run) => Tally.of(run).tasks);
  return (
    is.has(task) &&
    [...is].every(([name, { dropped }]) => dropped <= (name === task ? 0 : (was.get(name)?.dropped ?? 0))) &&
    Object.keys(after.facts.incidents ?? {}).every((kind) => kind in (before.facts.incidents ?? {}))
  );
}

type Rerun = (change: Change, until?: Microseconds) => Promise<BoardRun>;

/** Gives a `cure` to those of the causes for which one is found. `rerun` repeats `run`, or its start, with a change. */
export async function addCures(causes: Cause[], run: BoardRun, rerun: Rerun): Promise<void> {
  if (causes.length === 0 || run.endings.length > EFFORT.jobs) return;
  const left = { ...EFFORT };
  const evidence = new Evidence(run);
  const cures = new Map<string, string | undefined>();

  async function holds(change: Change, until?: Microseconds): Promise<boolean> {
    const endings = run.endings.filter(({ job }) => job.release < (until ?? Infinity));
    if (endings.length > left.jobs) return false;
    left.jobs -= endings.length;
    try {
      return works(change.task!, { ...run, endings }, await rerun(change, until));
    } catch (error) {
      // The scheduler may refuse the change, and the application may fail on it.
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** Most changes fail soon after the first losses, so a long run is tried that far first. */
  async function isCure(change: Change, losses: Ending[]): Promise<boolean> {
    if (left.changes-- <= 0) return false;
    const soon = Math.max(2 * losses.slice(0, 10).at(-1)!.job.deadline, 5e6);
    const isLong = run.endings.at(-1)!.job.release > 4 * soon;
    return (!isLong || (await holds(change, soon))) && holds(change);
  }

  for (const cause of causes.toSorted((a, b) => b.lost - a.lost)) {
    const key = `${cause.kind} ${cause.task}`;
    const task = run.facts.tasks.find(({ name }) => name === cause.task);
    const losses = run.endings.filter((one) => one.job.task === cause.task && one.outcome !== "completed");
    if (task && losses.length > 0 && !cures.has(key)) {
      cures.set(key, undefined);
      const changes = changesFor(cause.kind, task, losses, evidence);
      for (const change of changes) change.task = task.name;
      for (const [text, change] of new Map(changes.map((change) => [describe(change), change]))) {
        if (text && !cures.get(key) && (await isCure(change, losses))) cures.set(key, text);
      }
    }
    cause.cure = cures.get(key);
  }
}
