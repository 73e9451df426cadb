/** Why a task lost work on a board, in numbers. */
import type { Ending, Job, Microseconds } from "../model";
import { ROUNDING } from "../virtual/probe/ledger";
import { figure, formatNumber, ms, plural, quote } from "../workload/wording";
import { demandOf, Evidence, nameOf, overlap } from "./evidence";
import type { BoardRun } from "./facts";

export interface Cause {
  /** A task's name, or the id of a job that has none. */
  task: string;
  kind: keyof typeof EXPLANATIONS;
  /** How many of its losses this accounts for. */
  lost: number;
  cause: string;
  /** From `addCures`, if a run with this change lost none of the task's jobs. */
  cure?: string;
}

/** The losses of one kind, among all the endings of their task. Both are in order of release. */
type Explanation = (losses: Ending[], all: Ending[], evidence: Evidence) => string;

const windowOf = ({ release, deadline }: Job): Microseconds => deadline - release;
const most = <Item>(items: Item[], size: (item: Item) => number): Item =>
  items.reduce((best, item) => (size(item) > size(best) ? item : best));

/** The usual time from one of these losses back to the request before it. */
function spacingOf(losses: Ending[], all: Ending[]): Microseconds {
  const lost = new Set(losses);
  const gaps = all.flatMap((ending, index) =>
    index > 0 && lost.has(ending) ? ending.job.release - all[index - 1].job.release : [],
  );
  return gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? Infinity;
}

const unfit: Explanation = ([{ job }], _, evidence) => {
  const { work, steps, busy, alone } = evidence.demandOf(job);
  const window = windowOf(job);
  const parts = [`${ms(work)} of work`];
  if (busy > work) parts.push(`${ms(busy - work)} of overhead for ${plural(steps, "step")}`);
  if (busy <= window) parts.push(`${ms(alone - busy)} for a late timer`);
  return `A job needs ${ms(busy > window ? busy : alone)} of its ${ms(window)} deadline: ${parts.join(", and ")}.`;
};

const blocked: Explanation = (losses, _, evidence) => {
  const steps = [...new Set(losses.map(({ job }) => evidence.blocker(job)!))];
  const { job, from, to } = most(steps, (step) => step.to - step.from);
  const maxStep = `${formatNumber(evidence.setting.maxStep)} ms`;
  const others = steps.length > 1 ? `, the longest of ${formatNumber(steps.length)} that held it up` : "";
  return `${quote(nameOf(job))} ran a ${ms(to - from)} step with maxStep at ${maxStep}, from ${ms(from)}${others}.`;
};

const stalled: Explanation = (losses, _, evidence) => {
  const pauses = losses.map((loss) => evidence.pause(loss)!);
  const { from, to } = most(pauses, (pause) => pause.to - pause.from);
  return evidence.run.slices.some((step) => step.from < from)
    ? `No step ran for ${ms(to - from)} from ${ms(from)}, though it was due: other callbacks or a pin's edges held the event loop.`
    : `It was due from ${ms(from)}, but the rest of the application's start held the event loop for ${ms(to - from)}.`;
};

const overrun: Explanation = (losses, _, evidence) => {
  const { job } = most(losses, (loss) => evidence.ran.get(loss.job) ?? 0);
  const { mostSteps = 0, longest } = evidence.run.facts.conduct[nameOf(job)] ?? {};
  const ran = Math.max(evidence.ran.get(job) ?? 0, longest?.ran ?? 0);
  return mostSteps > 2 * evidence.demandOf(job).steps + 8
    ? `Its run kept asking for another step, up to ${formatNumber(mostSteps)} in one job.`
    : `A job ran for ${ms(ran)}, with a cost of ${ms(job.cost)}. Past its cost it gets only idle time.`;
};

const waiting: Explanation = (losses, all, evidence) => {
  const waited = ({ job }: Ending) => evidence.waited.get(job) ?? 0;
  const loss = most(losses, waited);
  const deadline = `of its ${ms(windowOf(loss.job))} deadline`;
  const { behind } = evidence.demandOf(loss.job);
  const { mostSleep = 0 } = evidence.run.facts.conduct[nameOf(loss.job)];
  if (mostSleep > 0 && mostSleep + behind > windowOf(loss.job))
    return `It sleeps for ${ms(mostSleep)}, and needs ${ms(behind)} more, ${deadline}.`;
  const when = `${figure(losses[0].job.release)}${losses.length > 1 ? ` to ${figure(losses.at(-1)!.job.release)}` : ""} ms`;
  const cause = `What was released at ${when} waited up to ${ms(waited(loss))} ${deadline}`;
  if (!loss.waiting) return `${cause}.`;
  const woken = all.filter((ending) => !ending.waiting && waited(ending) > 0);
  const others =
    woken.length > 0 ? ` Those that were woken waited up to ${ms(waited(most(woken, waited)))}.` : "";
  return `${cause}, without being woken.${others}`;
};

const storm: Explanation = (losses, all, evidence) => {
  const { job } = losses[0];
  const spacing = spacingOf(losses, all);
  const { work, steps, busy } = evidence.demandOf(job);
  const reserved = Math.max(demandOf(job.cost, steps, evidence.setting).busy, busy);
  const step = evidence.stepBy(job.release);
  if (step && reserved <= spacing) {
    const during = `${quote(nameOf(step.job))} ran a ${ms(step.to - step.from)} step`;
    return `Its edges came ${ms(spacing)} apart while ${during}, and the edges in one step do not each get a job.`;
  }
  const cause = `Its edges came ${ms(spacing)} apart, and each job is allowed ${ms(reserved)}, by its cost of ${ms(job.cost)}.`;
  return busy <= spacing ? `${cause} Its jobs took only ${ms(work)}.` : cause;
};

const error: Explanation = ([{ job, at, waiting }], _, { run }) => {
  const thrown = run.facts.conduct[nameOf(job)]?.error;
  const what = waiting
    ? "Its promise was rejected"
    : `Its run threw ${thrown === undefined ? "an error" : JSON.stringify(thrown.slice(0, 200))}`;
  return `${what}, first at ${ms(at)}.`;
};

const overload: Explanation = (losses, _, evidence) => {
  const { job } = losses[0];
  const [rival] = evidence.rivals(job);
  const share = rival ? `${quote(nameOf(rival.job))} ran for ${ms(rival.held)}` : "no other job ran";
  const first = `${job.id} needed ${ms(evidence.demandOf(job).busy)} of the ${ms(windowOf(job))} from ${ms(job.release)}, in which ${share}.`;
  const { from, to, all, others } = evidence.loads(losses);
  return all <= 1 || losses.length === 1
    ? first
    : `From ${figure(from)} to ${ms(to)} the load was ${all.toFixed(2)} with overhead, and ${others.toFixed(2)} without this task. ${first}`;
};

const EXPLANATIONS = {
  unfit,
  blocked,
  stalled,
  overrun,
  waiting,
  storm,
  overload,
  error,
  unheard: ([{ job }]) =>
    `From ${ms(job.release)}, edges did not reach the scheduler, though the board had time for them. A call of gpio.trig, gpio.mode or clearWatch can take a pin from watch.`,
  full: (_, __, { setting }) =>
    `All ${plural(setting.capacity, "place")} for jobs were taken, and it was worth the least.`,
  halted: ([{ at }]) =>
    `It was under way when the board restarted, slept or ran out of memory, at ${ms(at)}.`,
  cancelled: ([{ at }]) => `The application cancelled it, first at ${ms(at)}.`,
} satisfies Record<string, Explanation>;

/** The kinds are tried from the job's own faults outwards. */
function kindOf(loss: Ending, gap: Microseconds, evidence: Evidence): Cause["kind"] {
  const { job, outcome } = loss;
  if (outcome === "error" || outcome === "cancelled" || outcome === "full") return outcome;
  const { steps, busy, alone, behind } = evidence.demandOf(job);
  const window = windowOf(job);
  const waited = evidence.waited.get(job) ?? 0;
  // Nothing else ends a job as missed while it has time in hand.
  const isEarly = outcome === "missed" && loss.at + alone < job.deadline;
  if (isEarly && loss.at >= evidence.firstHalt) return "halted";
  if (loss.waiting || (waited > 0 && waited + behind > window)) return "waiting";
  const isOver = outcome === "overrun" || (evidence.ran.get(job) ?? 0) > job.cost + ROUNDING;
  if (isOver && !evidence.learners.has(nameOf(job))) return "overrun";
  if (alone > window || job.cost > window) return "unfit";

  // A period or an edge is lost once the next one comes, whatever its deadline.
  const isUnreleased = outcome === "skipped" || outcome === "masked";
  const step = evidence.blocker(job);
  if (step && (overlap(step, job) + alone > window || (isUnreleased && step.to >= job.release + gap)))
    return "blocked";
  if (outcome === "masked") {
    const reserved = Math.max(demandOf(job.cost, steps, evidence.setting).busy, busy);
    if (gap >= reserved && evidence.rivals(job).length === 0) return "unheard";
    if (gap < reserved + behind - alone) return "storm";
  }
  const { from = 0, to = 0 } = evidence.pause(loss) ?? {};
  if (to - from <= 2 * (behind - busy)) return "overload";
  const held = evidence.rivals(job).reduce((sum, rival) => sum + rival.held, 0);
  return to - from > Math.min(window - alone, gap, held) ? "stalled" : "overload";
}

/** For each task that lost work, with its largest cause first. `groupOf` names a job's task, or leaves the job out. */
export function causesOf(run: BoardRun, groupOf = (job: Job): string | undefined => job.task): Cause[] {
  if (run.endings.every(({ outcome }) => outcome === "completed")) return [];
  const evidence = new Evidence(run);
  const groups = new Map<string, Ending[]>();
  for (const ending of run.endings) {
    const name = groupOf(ending.job);
    if (name !== undefined) (groups.get(name) ?? groups.set(name, []).get(name)!).push(ending);
  }
  return [...groups].flatMap(([task, all]) => {
    const kinds = new Map<Cause["kind"], Ending[]>();
    all.forEach((ending, index) => {
      if (ending.outcome === "completed") return;
      const gaps = [all[index - 1], all[index + 1]].map((other) =>
        Math.abs((other?.job.release ?? Infinity) - ending.job.release),
      );
      const kind = kindOf(ending, Math.min(...gaps), evidence);
      (kinds.get(kind) ?? kinds.set(kind, []).get(kind)!).push(ending);
    });
    const largestFirst = [...kinds].sort(([, a], [, b]) => b.length - a.length);
    return largestFirst.map(([kind, losses]) => {
      return { task, kind, lost: losses.length, cause: EXPLANATIONS[kind](losses, all, evidence) };
    });
  });
}
